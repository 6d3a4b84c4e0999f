//! The part of the picture that the scene can show in. The rest is sky, which costs far less. Pure functions.

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};

use super::layout::shader_structs;
use super::shaders::constants::TILE_SIZE;
use crate::probe::cube::Frustum;
use crate::{Bounds, Size};

/// A quad juts out of its object by half a texel as its probe sees it, and by more where the camera sees it less edge-on.
const MARGIN_TEXELS: f32 = 6.0;
/// The furthest that the finest probe gets from the camera, in cells.
const ORIGIN_CELLS: f32 = 3.0;

shader_structs! {
    PixelRect { start: UVec2, end: UVec2 }
}

impl PixelRect {
    pub fn whole(size: Size) -> Self {
        Self { start: UVec2::ZERO, end: size.to_uvec2() }
    }

    /// Around the quads of all that is in these boxes, in whole tiles. A probe has `side` texels along a side.
    pub fn around(boxes: impl Iterator<Item = Bounds>, view: Frustum, size: Size, side: u32, cell: f32) -> Self {
        let mut seen = Bounds::EMPTY;
        for bounds in boxes {
            let furthest = bounds.center().distance(view.apex) + bounds.radius() + ORIGIN_CELLS * cell;
            let margin = Vec3::splat(MARGIN_TEXELS * furthest * 2.0 / side as f32);
            let grown = bounds.offset_by(Bounds { min: -margin, max: margin });
            if bounds.is_empty() || !view.meets_box(grown) {
                continue;
            }
            let corners = grown.corners().map(|corner| view.to_clip(corner - view.apex));
            if !corners.iter().all(|clip| clip.z > 0.0 && clip.is_finite()) {
                return Self::whole(size);
            }
            seen = seen.union(Bounds::around(corners.map(|clip| clip / clip.z)));
        }
        let size = size.to_uvec2();
        let in_tiles = |point: Vec3| {
            (point.xy() + 1.0).clamp(Vec2::ZERO, Vec2::splat(2.0)) / 2.0 * size.as_vec2() / TILE_SIZE as f32
        };
        let [start, end] =
            [in_tiles(seen.min).floor(), in_tiles(seen.max).ceil()].map(|tile| (tile.as_uvec2() * TILE_SIZE).min(size));
        Self { start: start.min(end), end }
    }
}

#[cfg(test)]
mod tests {
    use glam::{uvec2, vec3};

    use super::*;
    use crate::Camera;

    const SIZE: Size = Size::new(203, 200);

    /// Seen from the origin along −Z, 100 pixels to a unit at a distance of 1. The texels are too fine to matter.
    fn area_of(boxes: &[Bounds]) -> PixelRect {
        let view = Frustum::of_camera(&Camera { fov_degrees: 90.0, ..Camera::new(Vec3::ZERO, Vec3::NEG_Z) }, SIZE);
        PixelRect::around(boxes.iter().copied(), view, SIZE, 65_000, 1.0)
    }

    #[test]
    fn boxes_ahead_take_their_tiles_and_one_beside_the_eye_takes_all() {
        // From pixel 91.5 to 151.5 across, and from 60 to 95 down.
        let ahead = Bounds { min: vec3(-1.0, 1.0, -20.0), max: vec3(5.0, 4.0, -10.0) };
        let behind = Bounds { min: vec3(-1.0, -1.0, 5.0), max: vec3(1.0, 1.0, 6.0) };
        let ground = Bounds { min: vec3(-9.0, -1.0, -9.0), max: vec3(9.0, -1.0, 9.0) };
        assert_eq!(area_of(&[ahead, behind, Bounds::EMPTY]), PixelRect { start: uvec2(88, 56), end: uvec2(152, 96) });
        assert_eq!(area_of(&[ahead, ground]), PixelRect::whole(SIZE));
        assert_eq!(area_of(&[behind]), PixelRect { start: UVec2::ZERO, end: UVec2::ZERO });
    }
}
