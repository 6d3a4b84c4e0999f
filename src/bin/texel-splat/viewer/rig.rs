//! The fly and orbit cameras. Pure functions; every length scales with the scene's cell.

use texel_splat::Camera;
use texel_splat::glam::{Quat, Vec2, Vec3};

const CELLS_PER_SECOND: f32 = 3.0;
const BOOST: f32 = 4.0;
const RADIANS_PER_SECOND: f32 = 1.6;
const RADIANS_PER_POINT: f32 = 0.003;
/// The share of the distance to the pivot that one point of dragging pans by.
const PAN_PER_POINT: f32 = 0.0016;
/// What one notch of the wheel multiplies the speed by, or divides the distance by.
const NOTCH: f32 = 1.2;
const STEEPEST_PITCH: f32 = 89.0_f32.to_radians();

/// What the user asks of the camera in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Steering {
    /// Right, up and ahead, each from −1 to 1.
    pub travel: Vec3,
    /// Right and down, each from −1 to 1.
    pub swing: Vec2,
    /// The mouse's motion to the right and down, in points, while it turns the camera.
    pub look: Vec2,
    /// The same, while it drags the pivot.
    pub pan: Vec2,
    pub wheel_notches: f32,
    pub is_boosted: bool,
}

impl Steering {
    /// If `shown` is orthographic, turns forward motion into a pan and the wheel into a zoom, since moving forward
    /// would change nothing. Returns the new height, if it zooms.
    pub fn suit_orthographic(&mut self, shown: &Camera, rig: &Camera) -> Option<f32> {
        let (height, axes) = (shown.ortho_height?, shown.axes());
        let ahead = axes.y_axis.with_y(0.0).normalize_or(axes.y_axis);
        let wanted = axes.x_axis * self.travel.x + ahead * self.travel.z;
        // In the terms of the rig's own camera, which a fixed angle does not follow.
        let (right, forward) = (rig.axes().x_axis, rig.axes().z_axis);
        let along = wanted.reject_from(right).with_y(0.0).dot(forward) / forward.with_y(0.0).length_squared().max(1e-3);
        self.travel = Vec3::new(wanted.dot(right), self.travel.y + wanted.y - along * forward.y, along);
        let notches = std::mem::take(&mut self.wheel_notches);
        (notches != 0.0).then(|| (height / NOTCH.powf(notches)).clamp(1e-6, 1e9))
    }

    pub fn moves_camera(&self) -> bool {
        self.travel != Vec3::ZERO || [self.swing, self.look, self.pan] != [Vec2::ZERO; 3]
    }
}

pub struct Rig {
    pub camera: Camera,
    /// Whether the camera turns about its target, and not about its eye.
    pub is_orbiting: bool,
    /// A factor on the speed that suits the scene.
    pub pace: f32,
    cell: f32,
}

impl Rig {
    pub const PACES: std::ops::RangeInclusive<f32> = 0.02..=100.0;

    pub fn new(camera: Camera, cell: f32) -> Self {
        Self { camera, is_orbiting: false, pace: 1.0, cell }
    }

    /// Starts to orbit what is `depth` ahead. If that is sky, the old target serves.
    pub fn orbit(&mut self, depth: f32) {
        self.is_orbiting = true;
        if depth.is_finite() {
            self.camera.look_at = self.camera.eye + self.camera.axes().z_axis * self.within_reach(depth);
        }
    }

    /// With no steering, the camera stays exactly as it was given.
    pub fn steer(&mut self, steering: &Steering, seconds: f32) {
        let turn = steering.look * RADIANS_PER_POINT + steering.swing * RADIANS_PER_SECOND * seconds;
        let notches = NOTCH.powf(steering.wheel_notches);
        let zoom = if self.is_orbiting { notches } else { 1.0 };
        if !self.is_orbiting {
            self.pace = (self.pace * notches).clamp(*Self::PACES.start(), *Self::PACES.end());
        }

        let (axes, distance) = (self.camera.axes(), self.camera.eye.distance(self.camera.look_at));
        let heading = axes.x_axis * steering.travel.x + Vec3::Y * steering.travel.y + axes.z_axis * steering.travel.z;
        let speed = CELLS_PER_SECOND * self.cell * self.pace * if steering.is_boosted { BOOST } else { 1.0 };
        let pan = (axes.y_axis * steering.pan.y - axes.x_axis * steering.pan.x) * PAN_PER_POINT * distance;
        let shift = heading.normalize_or_zero() * speed * seconds + pan;
        let forward = if turn == Vec2::ZERO { axes.z_axis } else { self.turn(turn) };
        self.camera.eye += shift;
        self.camera.look_at += shift;

        if steering.moves_camera() || zoom != 1.0 {
            let offset = forward * self.within_reach(distance / zoom);
            if self.is_orbiting {
                self.camera.eye = self.camera.look_at - offset;
            } else {
                self.camera.look_at = self.camera.eye + offset;
            }
        }
    }

    /// Sets the camera upright, and returns its direction after a turn to the right and down.
    fn turn(&mut self, turn: Vec2) -> Vec3 {
        let axes = self.camera.axes();
        let ahead = axes.z_axis.with_y(0.0).normalize_or(Vec3::Y.cross(axes.x_axis));
        let pitch = (axes.z_axis.y.clamp(-1.0, 1.0).asin() - turn.y).clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
        self.camera.up = Vec3::Y;
        Quat::from_rotation_y(-turn.x) * ahead * pitch.cos() + Vec3::Y * pitch.sin()
    }

    /// Far from the origin, a target too near the eye would be rounded onto it.
    fn within_reach(&self, distance: f32) -> f32 {
        distance.min(1e5 * self.cell).max(0.05 * self.cell).max(1e-4 * self.camera.eye.abs().max_element())
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::FRAC_PI_2;

    use texel_splat::glam::{vec2, vec3};

    use super::*;

    fn rig(cell: f32) -> Rig {
        Rig::new(Camera::new(vec3(0.0, 1.0, 4.0), vec3(0.0, 1.0, 0.0)), cell)
    }

    fn looking(radians: Vec2) -> Steering {
        Steering { look: radians / RADIANS_PER_POINT, ..Steering::default() }
    }

    #[test]
    fn speed_follows_the_cell_the_wheel_and_shift() {
        let after = |cell, steering| {
            let mut rig = rig(cell);
            rig.steer(&Steering { travel: Vec3::Z, ..steering }, 0.5);
            4.0 - rig.camera.eye.z
        };
        let plain = Steering::default();
        assert_eq!([after(1.0, plain), after(1000.0, plain)], [1.5, 1500.0]);
        assert_eq!(after(1.0, Steering { is_boosted: true, ..plain }), 6.0);
        assert!((after(1.0, Steering { wheel_notches: 2.0, ..plain }) - 1.5 * 1.44).abs() < 1e-5);
    }

    #[test]
    fn an_orthographic_view_pans_over_the_ground_and_the_wheel_zooms() {
        let mut rig = Rig::new(Camera::new(vec3(0.0, 3.0, 4.0), Vec3::ZERO), 1.0);
        let mut shown = Camera::new(Vec3::ONE, Vec3::ZERO);
        shown.ortho_height = Some(12.0);
        let mut steering = Steering { travel: Vec3::Z, wheel_notches: 1.0, ..Steering::default() };
        assert_eq!(steering.suit_orthographic(&shown, &rig.camera), Some(12.0 / NOTCH));
        rig.steer(&steering, 1.0);
        assert!(rig.camera.look_at.abs_diff_eq(3.0 * vec3(-1.0, 0.0, -1.0).normalize(), 1e-4) && rig.pace == 1.0);
    }

    #[test]
    fn flying_turns_about_the_eye_and_never_over_the_top() {
        let mut rig = rig(1.0);
        rig.steer(&looking(vec2(FRAC_PI_2, 0.0)), 0.1);
        assert!(rig.camera.look_at.abs_diff_eq(vec3(4.0, 1.0, 4.0), 1e-4));
        rig.steer(&looking(vec2(0.0, -3.0)), 0.1);
        let forward = rig.camera.axes().z_axis;
        assert!(forward.y > 0.999 && forward.x > 0.0);
        assert_eq!(rig.camera.eye, vec3(0.0, 1.0, 4.0));
    }

    #[test]
    fn orbiting_turns_about_what_is_in_the_middle_and_the_wheel_closes_in() {
        let mut rig = rig(1.0);
        rig.orbit(3.0);
        rig.steer(&Steering { wheel_notches: 1.0, ..looking(vec2(FRAC_PI_2, 0.0)) }, 0.1);
        assert_eq!(rig.camera.look_at, vec3(0.0, 1.0, 1.0));
        assert!(rig.camera.eye.abs_diff_eq(vec3(-2.5, 1.0, 1.0), 1e-4));
        rig.steer(&Steering { wheel_notches: 500.0, ..Steering::default() }, 0.1);
        assert_ne!(rig.camera.eye, rig.camera.look_at);
    }

    #[test]
    fn a_camera_that_looks_straight_down_rests_as_it_is_and_tilts_toward_its_top() {
        let mut camera = Camera::new(Vec3::Y, Vec3::ZERO);
        camera.up = Vec3::X;
        let mut rig = Rig::new(camera, 1.0);
        rig.steer(&Steering::default(), 0.1);
        assert_eq!(rig.camera, camera);
        rig.steer(&looking(vec2(0.0, -FRAC_PI_2)), 0.1);
        assert!(rig.camera.axes().z_axis.abs_diff_eq(Vec3::X, 1e-3));
    }
}
