//! What the `[view]` table makes of a camera.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_6, SQRT_2};

use glam::Vec3;

use super::{Angle, ViewSettings};
use crate::Camera;

/// At a fixed angle the eye stands at least this many picture heights away, so that it cuts nothing in view.
const STAND_OFF_HEIGHTS: f32 = 4.0;

impl ViewSettings {
    /// The camera that a renderer with these settings draws through, when it is given `camera`.
    pub fn apply(&self, mut camera: Camera) -> Camera {
        camera.ortho_height = self.ortho.or(camera.ortho_height);
        let pitch = match self.angle {
            Angle::Free => return camera,
            Angle::Isometric => SQRT_2.recip().atan(),
            Angle::Dimetric => FRAC_PI_6,
        };
        let back = camera.eye - camera.look_at;
        let height = camera.ortho_height.unwrap_or(2.0 * back.length() * (camera.fov_degrees.to_radians() / 2.0).tan());
        // The nudge keeps a camera that looks along an axis from flickering between two diagonals.
        let yaw = (back.x.atan2(back.z) / FRAC_PI_2 + 1e-4).floor() * FRAC_PI_2 + FRAC_PI_4;
        let direction = Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        let eye = camera.look_at + direction * back.length().max(STAND_OFF_HEIGHTS * height);
        Camera { eye, up: Vec3::Y, ortho_height: Some(height), ..camera }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each axis of the world as it shows in the picture.
    fn shown_axes(angle: Angle) -> [glam::Vec2; 3] {
        let view = ViewSettings { angle, ..ViewSettings::default() };
        let camera = view.apply(Camera::new(Vec3::new(1.0, 0.3, 7.0), Vec3::ZERO));
        assert!(view.apply(camera).eye.abs_diff_eq(camera.eye, 1e-4) && camera.ortho_height.is_some());
        Vec3::AXES.map(|axis| (camera.axes().transpose() * axis).truncate())
    }

    #[test]
    fn isometric_axes_are_equally_long_and_dimetric_ones_fall_one_in_two() {
        assert!(shown_axes(Angle::Isometric).iter().all(|axis| (axis.length_squared() - 2.0 / 3.0).abs() < 1e-5));
        let [x, y, z] = shown_axes(Angle::Dimetric);
        assert!((x.y / x.x + 0.5).abs() < 1e-5 && (z.y / z.x - 0.5).abs() < 1e-5 && y.x.abs() < 1e-6);
    }
}
