//! The camera, as shaders see it.

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use crate::Size;
use crate::probe::frustum::Frustum;
use crate::probe::plane::{Plane, PlaneView};
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{TILE_SIZE, TILE_TEXELS};
use crate::scene::Ray;

/// The occlusion grid has about this many rows.
const OCCLUSION_ROWS: u32 = 40;

shader_structs! {
    ViewRecord {
        to_clip: Mat4, ray_origins: [Vec4; 3], ray_directions: [Vec4; 3], depth_terms: Vec4,
        eye: Vec3, pixels_per_unit: f32,
        size: UVec2, direct_from: u32, block_pixels: u32,
        pixel_step: Vec2, tiles_across: u32, setback: f32,
    }
}

impl ViewRecord {
    /// Depth is reversed and has no far plane: `near` over the distance.
    pub fn perspective(frustum: Frustum, near: f32, size: Size) -> Self {
        let (axes, extent) = (frustum.axes, frustum.half_extent);
        let rows = [axes.x_axis / extent.x, axes.y_axis / extent.y, Vec3::ZERO, axes.z_axis].map(|row| row.extend(0.0));
        Self {
            to_clip: Mat4::from_cols(rows[0], rows[1], near * Vec4::W, rows[3]).transpose(),
            ray_origins: [Vec4::ZERO; 3],
            ray_directions: [axes.x_axis * extent.x, axes.y_axis * extent.y, axes.z_axis].map(|axis| axis.extend(0.0)),
            depth_terms: Vec4::new(0.0, near, 1.0, 0.0),
            eye: frustum.apex,
            pixels_per_unit: size.height as f32 / (2.0 * extent.y),
            size: size.to_uvec2(),
            direct_from: size.width,
            block_pixels: block_pixels(size),
            pixel_step: 2.0 / size.to_uvec2().as_vec2(),
            tiles_across: size.width.div_ceil(TILE_SIZE),
            setback: 0.0,
        }
    }

    /// Depth is reversed, and linear over the plane's own range.
    pub fn orthographic(view: &PlaneView, half_extent: Vec2, size: Size) -> Self {
        let Plane { axes, near, far, .. } = view.plane;
        let depth = Vec2::new(-1.0, far) / (far - near);
        let [right, down] = [axes.x_axis / half_extent.x, axes.y_axis / half_extent.y].map(|row| row.extend(0.0));
        Self {
            to_clip: Mat4::from_cols(right, down, (depth.x * axes.z_axis).extend(depth.y), Vec4::W).transpose(),
            ray_origins: [axes.x_axis * half_extent.x, axes.y_axis * half_extent.y, Vec3::ZERO]
                .map(|axis| axis.extend(0.0)),
            ray_directions: [Vec4::ZERO, Vec4::ZERO, axes.z_axis.extend(0.0)],
            depth_terms: Vec4::new(depth.x, depth.y, 0.0, 1.0),
            setback: view.setback,
            ..Self::perspective(Frustum { apex: view.eye, axes, half_extent, start: 0.0 }, near, size)
        }
    }

    /// From the camera itself, along its axis. The sky's depth gives infinity.
    pub fn distance_from_camera(&self, depth: f32) -> f32 {
        if depth > 0.0 { self.distance_at(depth) - self.setback } else { f32::INFINITY }
    }

    /// Through a place of the picture, in pixels. It starts at the near plane.
    pub fn ray_at(&self, place: Vec2) -> Ray {
        let point = place * 2.0 / self.size.as_vec2() - 1.0;
        let at_point = |[x, y, z]: [Vec4; 3]| (x * point.x + y * point.y + z).truncate();
        let direction = at_point(self.ray_directions);
        Ray { origin: self.eye + at_point(self.ray_origins) + self.distance_at(1.0) * direction, direction }
    }

    /// As `pixel_index` in `pixels.glsl`.
    pub fn pixel_index(&self, pixel: UVec2) -> usize {
        let (tile, within) = (pixel / TILE_SIZE, pixel % TILE_SIZE);
        ((tile.y * self.tiles_across + tile.x) * TILE_TEXELS + within.y * TILE_SIZE + within.x) as usize
    }

    /// As `depth_at` in `view.glsl`.
    pub fn depth_at(&self, distance: f32) -> f32 {
        let terms = self.depth_terms;
        (terms.x * distance + terms.y) / (terms.z * distance + terms.w)
    }

    /// As `distance_at` in `view.glsl`.
    pub fn distance_at(&self, depth: f32) -> f32 {
        let terms = self.depth_terms;
        (terms.y - terms.w * depth) / (terms.z * depth - terms.x)
    }
}

fn block_pixels(size: Size) -> u32 {
    size.height.div_ceil(OCCLUSION_ROWS).max(6)
}

pub fn block_grid(size: Size) -> Size {
    Size::new(size.width.div_ceil(block_pixels(size)), size.height.div_ceil(block_pixels(size)))
}
