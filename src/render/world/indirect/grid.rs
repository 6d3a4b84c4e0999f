//! Where the probes of the irradiance volume stand, and which way their rays go. Both follow from the scene alone.

use std::f32::consts::PI;

use glam::{UVec3, Vec3};

use crate::render::shaders::constants::{MAX_RAY_PAIRS, NORMAL_BIAS};
use crate::{Bounds, Scene};

/// Six patches for each must fit a link's 16 bits.
const MOST_PROBES: f32 = 8192.0;
/// Probes stand closer than a cell only if that takes no more than this many. The finest spacing is in cells.
const MOST_FINE_PROBES: f32 = 2500.0;
const FINEST_SPACING: f32 = 0.5;
/// Each step of the search widens the spacing by this factor.
const SPACING_GROWTH: f32 = 1.02;
/// Spacings from the bounds to the outermost probes, at least. The light fades to the flat one over the last of them.
/// The odd shares keep probes out of floors and walls at round coordinates.
const MARGIN: Vec3 = Vec3::new(1.437, 1.361, 1.413);
/// The dense region grows again, by up to so many cells, while its probes stand no more cells apart than this.
const MOST_GROWTH: u16 = 64;
const FAIR_SPACING: f32 = 1.5;

/// Pairs of rays for all probes together. That bounds the bake, the links and the cost of a bounce.
const RAY_PAIR_BUDGET: u32 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub first_probe: Vec3,
    pub spacing: f32,
    pub size: UVec3,
}

impl Grid {
    pub const NONE: Self = Self { first_probe: Vec3::ZERO, spacing: 1.0, size: UVec3::ZERO };

    pub fn of(scene: &Scene) -> Self {
        let (dense_regions, cell) = (scene.dense_regions(), scene.cell());
        let grids = Vec::from_iter(
            dense_regions.iter().map(|dense| (dense.trim, Self::around(dense.bounds, dense_regions[0].bounds, cell))),
        );
        // The share of the scene that is surely covered, against the fineness with which it is.
        let merit = |&(trim, grid): &(f32, Self)| (1.0 - 2.0 * trim).powi(3) / grid.spacing.sqrt();
        grids.iter().copied().fold(grids[0], |best, next| if merit(&next) > merit(&best) { next } else { best }).1
    }

    /// Over `dense`, and as much more of `whole` as a fair spacing covers. A statue may have most of its room's triangles.
    fn around(dense: Bounds, whole: Bounds, cell: f32) -> Self {
        let grown = |cells: u16| {
            let growth = f32::from(cells) * cell;
            Bounds { min: (dense.min - growth).max(whole.min), max: (dense.max + growth).min(whole.max) }
        };
        let grids = (1..=MOST_GROWTH).map(|cells| Self::over(grown(cells), cell));
        grids.take_while(|grid| grid.spacing <= FAIR_SPACING * cell).last().unwrap_or_else(|| Self::over(dense, cell))
    }

    fn over(bounds: Bounds, cell: f32) -> Self {
        let extent = bounds.size().clamp(Vec3::ZERO, Vec3::splat(f32::MAX.sqrt()));
        let size_at = |spacing: f32| (extent / spacing + 2.0 * MARGIN).ceil() + 1.0;
        let is_too_fine = |spacing: f32| {
            size_at(spacing).element_product() > if spacing < cell { MOST_FINE_PROBES } else { MOST_PROBES }
        };
        let mut spacing = FINEST_SPACING * cell;
        while is_too_fine(spacing) {
            spacing *= SPACING_GROWTH;
        }
        Self { first_probe: bounds.min - MARGIN * spacing, spacing, size: size_at(spacing).as_uvec3() }
    }

    pub fn probe_count(self) -> u32 {
        self.size.element_product()
    }

    /// Around all surfaces that take light from the probes in a box. It is empty if there are no such probes.
    pub fn lit_by_probes_in(self, bounds: Bounds) -> Bounds {
        const ROUNDING: f32 = 1e-3;
        let [low, high] = [bounds.min, bounds.max].map(|corner| (corner - self.first_probe) / self.spacing);
        let probes = Bounds { min: (low - ROUNDING).ceil(), max: (high + ROUNDING).floor() };
        let reach = 1.0 + NORMAL_BIAS + ROUNDING;
        let [min, max] = [probes.min - reach, probes.max + reach].map(|place| self.first_probe + place * self.spacing);
        if probes.is_empty() { Bounds::EMPTY } else { Bounds { min, max } }
    }

    pub fn ray_pairs(self) -> u32 {
        (RAY_PAIR_BUDGET / self.probe_count().max(1)).min(MAX_RAY_PAIRS)
    }

    /// A Fibonacci spiral over the upper half of the sphere. All probes share it, so open ground is lit evenly.
    pub fn directions(self) -> impl Iterator<Item = Vec3> {
        let (golden_angle, count) = (PI * (3.0 - 5_f32.sqrt()), self.ray_pairs());
        (0..count).map(move |index| {
            let height = (index as f32 + 0.5) / count as f32;
            let (sine, cosine) = (golden_angle * (index as f32 + 0.5)).sin_cos();
            (Vec3::new(cosine, 0.0, sine) * (1.0 - height * height).sqrt()).with_y(height)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_detailed_statue_does_not_draw_the_grid_off_its_hall() {
        let statue = Bounds { min: Vec3::ZERO, max: Vec3::ONE };
        let hall = Bounds { min: Vec3::new(-12.0, 0.0, -9.0), max: Vec3::new(12.0, 6.0, 9.0) };
        assert_eq!(Grid::around(statue, hall, 1.0), Grid::over(hall, 1.0));
    }

    #[test]
    fn a_probe_lights_the_voxels_around_it_and_what_faces_into_them() {
        let grid = Grid { first_probe: Vec3::splat(-1.0), spacing: 10.0, size: UVec3::splat(9) };
        let lit = |min: f32, max: f32| grid.lit_by_probes_in(Bounds { min: Vec3::splat(min), max: Vec3::splat(max) });
        // The probes at 19 and 29.
        assert!(lit(12.0, 33.0).min.abs_diff_eq(Vec3::splat(6.0), 0.1));
        assert!(lit(12.0, 33.0).max.abs_diff_eq(Vec3::splat(42.0), 0.1));
        assert!(lit(10.0, 18.0).is_empty());
    }

    #[test]
    fn a_grid_of_any_shape_covers_its_bounds_within_its_budget() {
        for size in [Vec3::ZERO, Vec3::splat(3.0), Vec3::new(80.0, 30.0, 60.0), Vec3::new(1e7, 0.0, 2.0)] {
            let bounds = Bounds { min: Vec3::splat(-5.0), max: size - 5.0 };
            let grid = Grid::over(bounds, 1.0);
            let last_probe = grid.first_probe + grid.spacing * (grid.size - 1).as_vec3();
            assert!((grid.first_probe + grid.spacing).cmplt(bounds.min).all(), "{grid:?}");
            assert!((last_probe - grid.spacing).cmpgt(bounds.max).all(), "{grid:?}");
            assert!(grid.probe_count() as f32 <= MOST_PROBES && grid.ray_pairs() >= 32, "{grid:?}");
        }
    }
}
