//! Where the probes of the irradiance volume stand, and which way their rays go. Both follow from the cell alone.

use std::f32::consts::PI;
use std::hash::{Hash, Hasher};

use glam::{IVec3, Vec3};

use crate::Bounds;
use crate::render::shaders::constants::*;

/// By level, the spacing in quarters of a cell.
const STEPS: [u32; VOLUME_LEVELS as usize] = [2, 5, 13, 36];

const FIRST_PROBE: Vec3 = Vec3::new(FIRST_PROBE_X, FIRST_PROBE_Y, FIRST_PROBE_Z);
/// Spacings along the edge of a brick.
pub const BRICK_SPAN: f32 = 4.0;
/// The integers of `middle_neighbour` in `bricks.glsl` allow no brick further from the origin.
const FURTHEST_BRICK: i32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(pub u32);

impl Level {
    pub const FINEST: Self = Self(0);

    pub fn all() -> [Self; VOLUME_LEVELS as usize] {
        std::array::from_fn(|index| Self(index as u32))
    }

    pub fn steps(self) -> u32 {
        STEPS[self.0 as usize]
    }

    pub fn spacing(self, cell: f32) -> f32 {
        self.steps() as f32 / 4.0 * cell
    }

    /// The place of the brick whose voxels hold a point.
    pub fn brick_at(self, point: Vec3, cell: f32) -> IVec3 {
        let place = ((point / self.spacing(cell) - FIRST_PROBE) / BRICK_SPAN).floor().as_ivec3();
        place.clamp(IVec3::splat(-FURTHEST_BRICK), IVec3::splat(FURTHEST_BRICK))
    }

    /// Around the voxels of the bricks from one place to another.
    pub fn bounds_of(self, first: IVec3, last: IVec3, cell: f32) -> Bounds {
        let [min, max] =
            [first, last + 1].map(|place| (BRICK_SPAN * place.as_vec3() + FIRST_PROBE) * self.spacing(cell));
        Bounds { min, max }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BrickKey {
    pub level: Level,
    pub place: [i32; 3],
}

impl BrickKey {
    /// Around its voxels, and so many spacings more.
    pub fn bounds(self, cell: f32, margin: f32) -> Bounds {
        let place = IVec3::from(self.place);
        self.level.bounds_of(place, place, cell).grown(margin * self.level.spacing(cell))
    }

    /// Its first choice of entry in the table. As `find_slot` in `volume.glsl` has it.
    pub fn first_entry(self) -> u32 {
        let [x, y, z] = self.place.map(i32::cast_unsigned);
        let terms = [(x, 0x9e37_79b1), (y, 0x85eb_ca6b), (z, 0xc2b2_ae35), (self.level.0, 0x27d4_eb2f)];
        (terms.into_iter().fold(0_u32, |sum, (part, factor)| sum.wrapping_add(part.wrapping_mul(factor))) >> 8) + 1
    }
}

impl Hash for BrickKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.first_entry());
    }
}

/// How far a brick has been baked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Its patches are found, and lit directly.
    Surveyed = STAGE_SURVEYED as isize,
    /// Its probes know the patches that their rays meet, and have given one bounce to their own.
    Linked = STAGE_LINKED as isize,
    /// Its probes have their light.
    Gathered = STAGE_GATHERED as isize,
    /// Its sites have it, and texels may use it.
    Shown = STAGE_SHOWN as isize,
}

impl Stage {
    pub const ALL: [Self; 4] = [Self::Surveyed, Self::Linked, Self::Gathered, Self::Shown];
}

/// The rays that each probe of a brick has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RaySet {
    Few,
    Some,
    Many,
}

impl RaySet {
    pub const ALL: [Self; RAY_SETS as usize] = [Self::Few, Self::Some, Self::Many];

    pub fn pairs(self) -> u32 {
        [32, 64, 256][self as usize]
    }

    /// Among those of all sets.
    pub fn first_direction(self) -> u32 {
        Self::ALL[..self as usize].iter().map(|set| set.pairs()).sum()
    }

    /// A Fibonacci spiral over the upper half of the sphere. All probes share it, so open ground is lit evenly.
    pub fn directions(self) -> impl Iterator<Item = Vec3> {
        let (golden_angle, count) = (PI * (3.0 - 5_f32.sqrt()), self.pairs());
        (0..count).map(move |index| {
            let height = (index as f32 + 0.5) / count as f32;
            let (sine, cosine) = (golden_angle * (index as f32 + 0.5)).sin_cos();
            (Vec3::new(cosine, 0.0, sine) * (1.0 - height * height).sqrt()).with_y(height)
        })
    }
}
