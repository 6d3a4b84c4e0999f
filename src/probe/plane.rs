//! The lattice of an orthographic view: a plane of square texels that is fixed to the world. Pure functions.

use glam::{Affine3A, DMat3, DVec3, I64Vec2, Mat3, Vec2, Vec3};

use super::grid::{TexelRect, WantedFace};
use super::lattice::Lattice;
use crate::{Bounds, Camera, Size};

/// Texels along the plane's one side.
pub const PLANE_SIZE: u32 = 1 << 16;
/// Its middle follows the view in steps of this many texels.
const ANCHOR_TEXELS: f64 = (PLANE_SIZE / 4) as f64;
/// How far it reaches in depth each way from there, in texels. Beyond the most, 32 bits could not place a shadow ray.
const LEAST_REACH: f64 = 4096.0;
const MOST_REACH: f64 = 131_072.0;
/// A camera that pans by adding to two points turns and zooms a little by rounding, about this much, and keeps its plane.
const ROUNDING: f32 = 2e-5;

/// All that a texel depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// Right, down and forward, as columns.
    pub axes: Mat3,
    /// In the middle of the side, and behind all of the scene.
    pub origin: Vec3,
    pub texel: f32,
    /// The depths that are captured, from the origin.
    pub near: f32,
    pub far: f32,
}

/// A camera's window on a plane.
#[derive(Clone, Copy, Debug)]
pub struct PlaneView {
    pub plane: Plane,
    /// Level with the plane's origin, and moved so that no pixel straddles two texels.
    pub eye: Vec3,
    /// From there to the camera.
    pub setback: f32,
    /// Of the picture's top left corner, from the world's origin.
    pub first_pixel: I64Vec2,
    /// How far the camera itself is from there, in pixels.
    pub remainder: Vec2,
    /// The width of a pixel.
    pub pixel: f32,
    seen: TexelRect,
}

/// What a plane is laid out for.
pub struct PlaneRequest<'a> {
    pub camera: &'a Camera,
    pub size: Size,
    pub texel_pixels: u32,
    /// Around the whole scene.
    pub bounds: Bounds,
    /// The near plane moves in steps of this.
    pub cell: f32,
    pub last: Option<Plane>,
}

impl PlaneView {
    pub fn new(PlaneRequest { camera, size, texel_pixels, bounds, cell, last }: PlaneRequest<'_>) -> Self {
        let own = Mat3 { y_axis: -camera.axes().y_axis, ..camera.axes() };
        let axes = last.map(|last| last.axes).filter(|last| last.abs_diff_eq(own, ROUNDING)).unwrap_or(own);
        let own = 2.0 * camera.half_extent(size).y / size.height as f32 * texel_pixels as f32;
        let texel = last.map(|last| last.texel).filter(|last| (last / own - 1.0).abs() < ROUNDING).unwrap_or(own);
        let (texel, pixel) = (f64::from(texel), f64::from(texel) / f64::from(texel_pixels));
        // From here on, lengths are in texels and along the plane's axes.
        let (to_world, to_plane): (DMat3, _) = (axes.as_dmat3() * texel, axes.as_dmat3().transpose() / texel);
        let (eye, target) = (to_plane * camera.eye.as_dvec3(), to_plane * camera.look_at.as_dvec3());
        let depths = Bounds::around(bounds.corners().map(|corner| (to_plane * corner.as_dvec3()).as_vec3()));
        let [first, last] = if bounds.is_empty() { [target.z; 2] } else { [depths.min.z, depths.max.z].map(f64::from) };
        let anchor = (target.with_z(target.z.min(last).max(first)) / ANCHOR_TEXELS).round() * ANCHOR_TEXELS;
        let spread = (anchor.z - first).max(last - anchor.z) + 1.0;
        let reach = spread.log2().ceil().exp2().clamp(LEAST_REACH, MOST_REACH);
        let origin = anchor - DVec3::Z * 2.0 * reach;

        // What is behind the camera is cut away. The nudge keeps a camera on a step from flickering between two.
        let step = f64::from(cell) / texel;
        let cut = (eye.z / step + 1e-3).floor() * step;
        let near = if cut > first { (cut - origin.z).clamp(reach, 3.0 * reach - 1.0) } else { reach };

        let (scale, half_size) = (f64::from(texel_pixels), size.to_uvec2().as_dvec2() / 2.0);
        // Rounding a little off the half keeps a centred picture of odd size from jittering.
        let first_pixel = (target.truncate() * scale - half_size + 0.51).floor();
        let on_side = |pixel: glam::DVec2| (pixel / scale - origin.truncate()).as_vec2() + (PLANE_SIZE / 2) as f32;
        Self {
            plane: Plane {
                axes,
                origin: (to_world * origin).as_vec3(),
                texel: texel as f32,
                near: (near * texel) as f32,
                far: (3.0 * reach * texel) as f32,
            },
            eye: (to_world * ((first_pixel + half_size) / scale).extend(origin.z)).as_vec3(),
            setback: ((eye.z - origin.z) * texel) as f32,
            first_pixel: first_pixel.as_i64vec2(),
            remainder: (target.truncate() * scale - half_size - first_pixel).as_vec2(),
            pixel: pixel as f32,
            seen: TexelRect { low: on_side(first_pixel), high: on_side(first_pixel + 2.0 * half_size) },
        }
    }

    /// The same window on a plane with another origin.
    pub fn with_origin(&self, origin: Vec3) -> Self {
        let shift = (self.plane.axes.transpose() * (self.plane.origin - origin)).truncate() / self.plane.texel;
        let seen = TexelRect { low: self.seen.low + shift, high: self.seen.high + shift };
        Self { plane: Plane { origin, ..self.plane }, seen, ..*self }
    }

    pub fn sees(&self, bounds: Bounds) -> bool {
        let meets = |rect: TexelRect| rect.low.cmple(self.seen.high).all() && rect.high.cmpge(self.seen.low).all();
        self.project(&[bounds]).any(|rect| meets(rect.widened(2.0)))
    }

    /// Whether a part of a box is cut away, because it is behind the camera.
    pub fn cuts(&self, bounds: Bounds) -> bool {
        let forward = self.plane.axes.z_axis;
        forward.dot(bounds.center() - self.plane.origin) - forward.abs().dot(bounds.size() / 2.0) < self.plane.near
    }

    /// The faces in view that these boxes fall in.
    pub fn footprint(&self, lattice: &Lattice, boxes: &[Bounds]) -> Vec<WantedFace> {
        lattice.faces(0, &[self.seen], &Vec::from_iter(self.project(boxes))).collect()
    }

    /// Where each box falls on the plane, unless it is cut away.
    pub fn project(&self, boxes: &[Bounds]) -> impl Iterator<Item = TexelRect> {
        let Plane { axes, origin, texel, near, .. } = self.plane;
        let to_plane = Affine3A::from_mat3(axes.transpose()) * Affine3A::from_translation(-origin);
        let on_side = move |point: Vec3| point.truncate() / texel + Vec2::splat((PLANE_SIZE / 2) as f32);
        let ahead =
            boxes.iter().map(move |bounds| bounds.transformed(&to_plane)).filter(move |local| local.max.z >= near);
        ahead.map(move |local| TexelRect { low: on_side(local.min), high: on_side(local.max) })
    }
}
