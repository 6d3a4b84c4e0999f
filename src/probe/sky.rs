//! Which faces of the sky are held, and where.

use super::grid::FacePlace;
use super::lattice::Lattice;

pub const SKY_SLOTS: usize = 96;

/// A face of the sky that is in view.
pub struct SkyFace {
    pub place: FacePlace,
    pub slot: u32,
    /// Its tiles lie row by row from this one of the sky's.
    pub first_tile: u32,
    pub is_stale: bool,
}

struct Painted {
    place: FacePlace,
    first_tile: u32,
    /// The sky's epoch when it was last in view.
    epoch: Option<u64>,
}

#[derive(Default)]
pub struct SkyCache {
    faces: Vec<Painted>,
    used_tiles: u32,
}

impl SkyCache {
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    /// Faces are added as they come into view. Once they no longer fit so many tiles, it starts again.
    pub fn assign(&mut self, in_view: &[FacePlace], lattice: &Lattice, capacity: u32, epoch: u64) -> Vec<SkyFace> {
        if !in_view.iter().all(|&place| self.hold(place, lattice, capacity).is_some()) {
            self.forget();
        }
        let has_cut_sides = lattice.has_cut_sides();
        let assign = |&place: &FacePlace| {
            let index = self.hold(place, lattice, capacity)?;
            let face = &mut self.faces[index];
            // Where a side is one face, its slot is its number.
            let slot = if has_cut_sides { index as u32 } else { place.side };
            Some(SkyFace {
                place,
                slot,
                first_tile: face.first_tile,
                is_stale: face.epoch.replace(epoch) != Some(epoch),
            })
        };
        in_view.iter().filter_map(assign).collect()
    }

    /// `None` if there is no room.
    fn hold(&mut self, place: FacePlace, lattice: &Lattice, capacity: u32) -> Option<usize> {
        self.faces.iter().position(|face| face.place == place).or_else(|| {
            let end = self.used_tiles + lattice.tiles_of(place).area();
            (end <= capacity && self.faces.len() < SKY_SLOTS).then(|| {
                self.faces.push(Painted {
                    place,
                    first_tile: std::mem::replace(&mut self.used_tiles, end),
                    epoch: None,
                });
                self.faces.len() - 1
            })
        })
    }
}
