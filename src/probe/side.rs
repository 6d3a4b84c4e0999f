//! A planar side of a lattice.

use glam::{Mat3, UVec2, Vec2, Vec3};

use super::frustum::{Corners, Pyramid};
use super::grid::TexelRect;

/// How far beyond the view a texel may still show in it, in texels.
pub const SEEN_MARGIN: f32 = 2.0;

/// A rectangle of texels on a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    /// Right, down and forward in the probe's frame, as columns.
    pub axes: Mat3,
    /// Texels for a unit of length at depth 1, and the place among them that lies straight ahead.
    pub density: Vec2,
    pub middle: Vec2,
    pub size: UVec2,
    /// A handover's bands are counted from here, in tiles, so that they run on from side to side.
    pub first_diagonal: u32,
    pub is_cap: bool,
}

/// Right, down and forward of the side toward +X, −X, +Y, −Y, +Z or −Z. `shaders/common/cube.glsl` has the same.
pub fn cube_axes(side: u32) -> Mat3 {
    let sign = if side.is_multiple_of(2) { 1.0 } else { -1.0 };
    match side / 2 {
        0 => Mat3::from_cols(sign * Vec3::Z, Vec3::NEG_Y, sign * Vec3::X),
        1 => Mat3::from_cols(Vec3::X, -sign * Vec3::Z, sign * Vec3::Y),
        _ => Mat3::from_cols(-sign * Vec3::X, Vec3::NEG_Y, sign * Vec3::Z),
    }
}

impl Side {
    /// From −1 to 1 each way.
    pub fn square(axes: Mat3, size: u32) -> Self {
        let half = Vec2::splat(size as f32 / 2.0);
        Self { axes, density: half, middle: half, size: UVec2::splat(size), first_diagonal: 0, is_cap: false }
    }

    /// Of a point at depth 1.
    pub fn in_texels(&self, point: Vec2) -> Vec2 {
        point * self.density + self.middle
    }

    /// In order around the rectangle, and scaled to depth 1.
    pub fn corner_rays(&self, TexelRect { low, high }: TexelRect) -> Corners {
        Corners::of_rectangle(self.axes, (low - self.middle) / self.density, (high - self.middle) / self.density)
    }

    pub fn whole(&self) -> TexelRect {
        TexelRect { low: Vec2::ZERO, high: self.size.as_vec2() }
    }

    /// The least depth of anything on it that lies outside the cube of radius 1 around the origin.
    pub fn depth_outside_cube(&self) -> f32 {
        self.corner_rays(self.whole()).largest_component().recip()
    }

    pub fn volume_of(&self, rect: TexelRect) -> Volume {
        let rays = self.corner_rays(rect.widened(SEEN_MARGIN));
        Volume { pyramid: Pyramid::new(Vec3::ZERO, rays, self.axes.z_axis, 0.0), least_depth: rays.longest().recip() }
    }
}

/// What a rectangle of a side and its margin take in.
#[derive(Clone, Copy, Debug)]
pub struct Volume {
    pyramid: Pyramid,
    /// Of a point in it at distance 1.
    least_depth: f32,
}

impl Volume {
    /// From an origin that nothing is nearer to than `clearance`, and from depth `near` on.
    pub fn placed(&self, origin: Vec3, near: f32, clearance: f32) -> Pyramid {
        self.pyramid.placed(origin, near.max(clearance * self.least_depth))
    }
}
