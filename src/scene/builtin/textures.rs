//! Small textures in greys, which vertex colours tint.

use glam::{IVec2, Vec2, ivec2, vec2};

use super::random::{Rng, speckle};
use crate::{Filter, Result, Scene, Size, Texture, Wrap};

/// Cut-out texels keep a colour, or the mipmaps would darken toward the edges.
const CLEAR: [u8; 4] = [235, 235, 235, 0];

/// Adds a square texture with hard pixels.
pub fn paint(scene: &mut Scene, side: u32, wrap: Wrap, pixel: impl Fn(IVec2) -> [u8; 4]) -> Result<Texture> {
    let rgba = (0..side * side).flat_map(|index| pixel(ivec2((index % side) as i32, (index / side) as i32))).collect();
    let mut texture = Texture::new(scene.add_image(Size::new(side, side), rgba)?);
    texture.filter = Filter::Nearest;
    texture.wrap = [wrap; 2];
    Ok(texture)
}

/// Short level chips, for stone and wood.
pub fn weathering(scene: &mut Scene) -> Result<Texture> {
    paint(scene, 32, Wrap::Repeat, |pixel| match speckle(ivec2((pixel.x + pixel.y * 2) / 3, pixel.y)) {
        ..0.07 => [222, 219, 226, 255],
        ..0.25 => [240, 238, 240, 255],
        _ => [255; 4],
    })
}

/// A spray of leaves, each lighter on top.
pub fn leaves(scene: &mut Scene) -> Result<Texture> {
    let mut rng = Rng::new(3);
    let centers: Vec<Vec2> = (0..17).map(|_| rng.in_disc(6.3) + 7.5).collect();
    paint(scene, 16, Wrap::Clamp, |pixel| {
        let mut offsets = centers.iter().map(|&center| pixel.as_vec2() - center);
        match offsets.find(|offset| (offset.abs() * vec2(0.85, 1.0)).element_sum() < 2.1) {
            Some(offset) if offset.y > 0.6 => [216, 214, 226, 255],
            Some(_) => [255; 4],
            None => CLEAR,
        }
    })
}

/// A tuft of grass.
pub fn blades(scene: &mut Scene) -> Result<Texture> {
    #[rustfmt::skip]
    const ROWS: [&[u8; 8]; 8] = [
        b"....#...",
        b".#..#...",
        b".#..#..#",
        b".#.##..#",
        b".+.++.#.",
        b"#++++.+.",
        b".++++++.",
        b".++++++.",
    ];
    paint(scene, 8, Wrap::Clamp, |pixel| match ROWS[pixel.y as usize][pixel.x as usize] {
        b'#' => [255; 4],
        b'+' => [226, 232, 232, 255],
        _ => CLEAR,
    })
}
