//! How large the pool of tiles is. It starts with a guess, and grows when the device reports that it is short.

use crate::gpu::frames_in_flight::FRAMES_IN_FLIGHT;

/// While the pool is short, hidden texels stand in for the tiles that found no room.
const GROWTH_FACES: u32 = 2;
const MOST_EXTRA_FACES: u32 = 32;
/// A pool that was sized for the open grows to the size for a room once this share of it is in use.
const NEARLY_FULL: f32 = 0.9;

#[derive(Clone, Copy)]
pub struct PoolSize {
    /// The share of all directions in which a probe is taken to meet a surface.
    pub enclosure: f32,
    /// The faces' worth of tiles that it has gained beyond that.
    pub extra_faces: u32,
    /// The tiles of movers lie beside the pool. The host knows how many they need.
    pub mover_tiles: u32,
    /// Reports of earlier frames are about a smaller pool.
    pub first_frame: u64,
}

impl PoolSize {
    pub fn new(enclosure: f32) -> Self {
        Self { enclosure, extra_faces: 0, mover_tiles: 0, first_frame: 0 }
    }

    /// For a scene that may come to hold anything: faces to spare, and room for movers that fill the view twice.
    pub fn make_roomy(&mut self, face_tiles: u32) {
        (self.extra_faces, self.mover_tiles) =
            (self.extra_faces.max(GROWTH_FACES), self.mover_tiles.max(2 * face_tiles));
    }

    /// Growing empties the cache, which is a hitch in play. So a scene with movers has a face to spare in the pool and
    /// starts with one for the movers, and those get twice what they need when they come near their limit.
    pub fn fit_movers(&mut self, wanted: u64, face_tiles: u32) {
        (self.extra_faces, self.mover_tiles) = (self.extra_faces.max(1), self.mover_tiles.max(face_tiles));
        if wanted + wanted / 4 > self.mover_tiles.into() {
            log::debug!("movers need {wanted} tiles, and their room grows");
            self.mover_tiles = u32::try_from(2 * wanted).unwrap_or(u32::MAX);
        }
    }

    pub fn learn(&mut self, frame: u64, used_share: f32, has_run_out: bool) {
        if (has_run_out || used_share > NEARLY_FULL) && self.enclosure < 1.0 {
            log::debug!("the pool of tiles is short, and grows to the size for a room");
            self.enclosure = 1.0;
        } else if has_run_out && self.extra_faces < MOST_EXTRA_FACES {
            log::debug!("the pool of tiles ran out, and grows");
            self.extra_faces += GROWTH_FACES;
        } else {
            return;
        }
        self.first_frame = frame + FRAMES_IN_FLIGHT as u64;
    }
}
