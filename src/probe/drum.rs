//! The drum: upright sides around the vertical, cut into rings by latitude, with a cap at each end.
//! `shaders/common/drum.glsl` finds the same sides from a direction.

use std::f32::consts::PI;

use glam::{Mat3, UVec2, Vec2, Vec3};

use super::grid::TILE;
use super::side::{Side, cube_axes};

pub const SECTORS: u32 = 12;
/// The latitude at which each band ends. From one to the next its cosine falls by at most a quarter.
const BAND_ENDS_DEGREES: [f32; 4] = [30.0, 46.0, 58.0, 66.0];
/// A cap's texels shrink toward its rim, so they start a little large.
const CAP_DENSITY: f32 = 0.95;

/// Two rings, one each side of the equator; or the one around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The slope at which it starts, and its rows for a unit of slope.
    pub start: f32,
    pub density: f32,
    /// Of one side, in texels.
    pub size: UVec2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drum {
    pub bands: [Band; 4],
    pub cap: Band,
}

impl Drum {
    /// With texels as wide as those in the middle of a cube's side of `cube_size`.
    pub fn new(cube_size: u32) -> Self {
        let (density, ends) = (cube_size as f32 / 2.0, BAND_ENDS_DEGREES.map(f32::to_radians));
        let whole = |texels: Vec2| texels.round().as_uvec2().max(UVec2::ONE);
        let band = |index: usize| {
            // An upright plane is further away by 1 / cos at a latitude, and is seen at a slant of as much again.
            let (start, cosine) = match index.checked_sub(1) {
                None => (-ends[0].tan(), 1.0),
                Some(last) => (ends[last].tan(), (ends[last].cos() * ends[index].cos()).sqrt()),
            };
            let rise = ends[index].tan() - start;
            let texels = density * cosine * Vec2::new(2.0 * half_width(), rise * cosine);
            // The horizon lies between two rows. Far ground that a row was centred on would get no quads.
            let step = if index == 0 { UVec2::new(1, 2) } else { UVec2::ONE };
            let size = step * whole(texels / step.as_vec2());
            Band { start, density: size.y as f32 / rise, size }
        };
        let start = ends[3].tan();
        let size = whole(Vec2::splat(CAP_DENSITY * density * 2.0 / start));
        Self { bands: std::array::from_fn(band), cap: Band { start, density: size.x as f32 * start / 2.0, size } }
    }

    /// The most texels along any side.
    pub fn largest_side(&self) -> u32 {
        self.bands.iter().chain([&self.cap]).map(|band| band.size.max_element()).fold(0, u32::max)
    }

    pub fn tile_count(&self) -> u32 {
        self.sides().iter().map(|side| side.size.map(|texels| texels.div_ceil(TILE)).element_product()).sum()
    }

    /// Ring by ring from the top, each from +X toward +Z, and then the upper cap and the lower.
    pub fn sides(&self) -> Vec<Side> {
        let upper = self.bands[1..].iter().rev().map(|band| (band, band.size.y as f32 + band.start * band.density));
        let lower = self.bands.iter().map(|band| (band, -band.start * band.density));
        let (mut sides, mut tiles_above) = (Vec::new(), 0);
        for (band, horizon) in upper.chain(lower) {
            let columns = band.size.x as f32;
            sides.extend((0..SECTORS).map(|sector| Side {
                axes: sector_axes(sector),
                density: Vec2::new(columns / 2.0 / half_width(), band.density),
                middle: Vec2::new(columns / 2.0, horizon),
                size: band.size,
                first_diagonal: sector * self.bands[0].size.x.div_ceil(TILE) + tiles_above,
                is_cap: false,
            }));
            tiles_above += band.size.y.div_ceil(TILE);
        }
        let Band { density, size, .. } = self.cap;
        let cap = |side| Side { density: Vec2::splat(density), is_cap: true, ..Side::square(cube_axes(side), size.x) };
        sides.extend([2, 3].map(cap));
        sides
    }
}

/// Of a side, at depth 1.
fn half_width() -> f32 {
    (PI / SECTORS as f32).tan()
}

fn sector_axes(sector: u32) -> Mat3 {
    // In double precision, so that the sides along the axes are exactly so.
    let (z, x) = (std::f64::consts::TAU * f64::from(sector) / f64::from(SECTORS)).sin_cos();
    let (x, z) = (x as f32, z as f32);
    Mat3::from_cols(Vec3::new(-z, 0.0, x), Vec3::NEG_Y, Vec3::new(x, 0.0, z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_direction_is_on_one_ring_or_else_on_a_cap_and_its_texel_is_near_the_size_asked_for() {
        let (sides, mut random) = (Drum::new(400).sides(), fastrand::Rng::with_seed(3));
        for _ in 0..5000 {
            let direction = (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5).normalize();
            let place_on = |side: &Side| {
                let local = side.axes.transpose() * direction;
                let place = side.in_texels(local.truncate() / local.z);
                (local.z > 0.0 && place.min_element() >= 0.0 && place.cmplt(side.size.as_vec2()).all()).then_some(place)
            };
            let met = Vec::from_iter(sides.iter().filter_map(|side| Some((side, place_on(side)?))));
            assert!(!met.is_empty() && met.iter().filter(|(side, _)| !side.is_cap).count() <= 1, "{direction}");
            let (side, place) = met[0];
            let ray = |place: Vec2| side.axes * ((place - side.middle) / side.density).extend(1.0);
            let angle = |step: Vec2| ray(place + step).normalize().distance(direction) * 200.0;
            let (across, down) = (angle(Vec2::X), angle(Vec2::Y));
            assert!((0.7..1.25).contains(&(across * down).sqrt()), "{across} by {down} toward {direction}");
            assert!((0.8..1.2).contains(&(down / across)), "{across} by {down} toward {direction}");
        }
    }
}
