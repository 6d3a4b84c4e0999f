//! The one scale and the one anchor that serve every frame, and the cameras that follow from them.

use glam::{Mat3, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::anchor::{Anchor, FramePositions, Stance};
use super::animation::{Animation, Direction};
use super::options::{Facing, SpriteOptions};
use crate::scene::{Pose, ShapeSampler};
use crate::{Bounds, Camera, Error, Result, Scene, Size};

/// The shadow's radius, over the usual distance of a point from the figure's axis.
const SHADOW_SPREAD: f32 = 1.5;

pub struct Framing {
    /// Pixels for each scene unit.
    pub scale: f32,
    /// The corner of a pixel where the figure stands.
    pub anchor: UVec2,
    /// Along the longest side of the figure as it stands.
    pub figure_pixels: f32,
    /// The middle of the shadow relative to the pivot, for each animation and frame.
    shadow_offsets: Vec<Vec<Vec3>>,
    shadow_radius: f32,
    /// The point of the scene that is on the anchor.
    pivot: Vec3,
    /// From the pivot to the farthest point.
    reach: f32,
    size: Size,
    orbit: Orbit,
}

/// How the camera goes round the figure.
#[derive(Clone, Copy)]
struct Orbit {
    facing: Facing,
    /// In radians.
    pitch: f32,
}

/// An ellipse in a frame, in pixels.
pub struct Ellipse {
    pub middle: Vec2,
    pub radii: Vec2,
}

impl Framing {
    pub fn new(scene: &Scene, animations: &[Animation], options: &SpriteOptions) -> Result<Self> {
        let of_file = if scene.faces_backward() { Facing::MinusZ } else { Facing::PlusZ };
        let orbit = Orbit { facing: options.facing.unwrap_or(of_file), pitch: options.pitch_degrees.to_radians() };
        let to_views = Vec::from_iter(Direction::all(options.directions).map(|it| orbit.axes(it).transpose()));

        let (mut shapes, mut extents) = (ShapeSampler::of(scene), vec![Bounds::EMPTY; to_views.len()]);
        let (mut positions, mut middles) =
            (FramePositions { first_stances: Vec::new(), middles: Vec::new() }, Vec::new());
        for animation in animations {
            let (mut pose, mut first_stance, mut own) =
                (Pose::new(scene, &animation.clip_set.choice)?, None, Vec::new());
            for time in animation.times() {
                pose.advance(scene, time);
                let shape = shapes.sample(&pose);
                for (extent, &to_view) in extents.iter_mut().zip(&to_views) {
                    *extent = extent.union(Bounds::around(shape.points().map(|point| to_view * point)));
                }
                first_stance = first_stance.or_else(|| Stance::of(&shape));
                own.push(shape.points().next().map(|_| shape.middle()));
            }
            positions.first_stances.extend(first_stance);
            positions.middles.extend(own.iter().flatten());
            middles.push(own);
        }
        let Anchor { foot, stance } = Anchor::find(scene, &mut shapes, &positions)?.ok_or_else(nothing_to_draw)?;
        let pivot = options.anchor.map_or(foot, |anchor| (anchor - scene.origin()).as_vec3());

        let shadow_radius = SHADOW_SPREAD * stance.spread;
        // The shadow holds still under a swinging arm, and follows a figure that leaves it.
        let shadow_under = |middle: &Option<Vec3>| {
            let strayed = middle.map_or(Vec3::ZERO, |middle| middle - stance.middle).with_y(0.0);
            foot - pivot + strayed - strayed.clamp_length_max(shadow_radius)
        };
        let shadow_offsets =
            Vec::from_iter(middles.iter().map(|animation| Vec::from_iter(animation.iter().map(shadow_under))));
        let radii = (shadow_radius * orbit.flattening()).extend(0.0);
        let mut seen = Bounds::around([Vec3::ZERO]);
        for (extent, &to_view) in extents.iter().zip(&to_views) {
            seen = seen.union(extent.offset_by(Bounds::around([to_view * -pivot])));
            if options.shadow {
                let shadows = Bounds::around(shadow_offsets.iter().flatten().map(|&offset| to_view * offset));
                seen = seen.union(shadows.offset_by(Bounds { min: -radii, max: radii }));
            }
        }
        let (scale, anchor) = fit(seen, options)?;
        let (reach, figure_pixels) = (seen.min.abs().max(seen.max).length(), scale * stance.size);
        Ok(Self {
            scale,
            anchor,
            figure_pixels,
            shadow_offsets,
            shadow_radius,
            pivot,
            reach,
            size: options.size,
            orbit,
        })
    }

    /// Where the camera stands, in degrees round from +Z toward +X.
    pub fn azimuth(&self, direction: Direction) -> f32 {
        self.orbit.azimuth(direction)
    }

    /// The camera goes round the figure, and the light is turned with it.
    pub fn camera(&self, direction: Direction) -> Camera {
        let axes = self.orbit.axes(direction);
        let to_middle = (self.size.to_uvec2().as_vec2() / 2.0 - self.anchor.as_vec2()) * Vec2::new(1.0, -1.0);
        let look_at = self.pivot + axes * (to_middle / self.scale).extend(0.0);
        let height = self.size.height as f32 / self.scale;
        let eye = look_at + axes.z_axis * (2.0 * self.reach).max(height);
        Camera { up: axes.y_axis, ortho_height: Some(height), ..Camera::new(eye, look_at) }
    }

    /// From the world to X right, Y up and Z toward the viewer.
    pub fn to_view(&self, direction: Direction) -> Mat3 {
        self.orbit.axes(direction).transpose()
    }

    pub fn shadow(&self, animation: usize, frame: usize, direction: Direction) -> Ellipse {
        let offset = (self.to_view(direction) * self.shadow_offsets[animation][frame]).xy() * Vec2::new(1.0, -1.0);
        let radii = self.scale * self.shadow_radius * self.orbit.flattening();
        Ellipse { middle: self.anchor.as_vec2() + (offset * self.scale).round(), radii: radii.max(Vec2::ONE) }
    }
}

impl Orbit {
    fn azimuth(self, direction: Direction) -> f32 {
        self.facing.degrees() - direction.degrees()
    }

    /// Right, up and toward the viewer, as columns.
    fn axes(self, direction: Direction) -> Mat3 {
        Mat3::from_rotation_y(self.azimuth(direction).to_radians()) * Mat3::from_rotation_x(-self.pitch)
    }

    /// The half axes of a unit circle on the ground.
    fn flattening(self) -> Vec2 {
        Vec2::new(1.0, self.pitch.sin().abs())
    }
}

fn nothing_to_draw() -> Error {
    Error::Invalid("the scene has nothing to draw as a sprite".into())
}

/// The scale and the anchor for all that is `seen` around the pivot. The anchor is midway across, so that a game may flip
/// a frame, and as low as it can be.
fn fit(seen: Bounds, options: &SpriteOptions) -> Result<(f32, UVec2)> {
    let (size, margin) = (options.size, 1 + u32::from(options.outline));
    let needed = Vec2::new(2.0 * seen.max.x.max(-seen.min.x), seen.size().y);
    // Rounding the anchor to a pixel may cost one.
    let spare = UVec2::new(2 * margin + size.width % 2, 2 * margin + 1);
    let most = ((size.to_uvec2() - spare).as_vec2() / needed).min_element();
    if !most.is_normal() {
        return Err(nothing_to_draw());
    }
    let scale = options.scale.unwrap_or(most);
    if scale > most * 1.0001 {
        let least = (needed * scale).ceil().as_u64vec2() + spare.as_u64vec2();
        return Err(Error::Invalid(format!(
            "at a scale of {scale}, frames of {size} would cut the figure off; use frames of at least {}x{}, or a scale of at most {most}",
            least.x.next_multiple_of(2),
            least.y
        )));
    }
    let below = (-seen.min.y * scale - 1e-3).ceil() as u32;
    Ok((scale, UVec2::new(size.width / 2, size.height - margin - below)))
}
