//! Which face each slot of the texel cache holds, and which faces to let go so that the pool of tiles suffices.

use foldhash::HashMap;
use glam::IVec3;

use super::grid::{FacePlace, TileRect};

/// What a probe holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Static,
    Everything,
}

/// One probe: that of a shell's cell, or with no cell the eye's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayerKey {
    pub level: u32,
    pub cell: Option<IVec3>,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaceKey {
    pub layer: LayerKey,
    pub place: FacePlace,
}

/// A face with more edited rectangles than these has them merged into one.
const MOST_EDITS: usize = 32;

/// A slot is a page table: it names the pool's tile for each tile of a face that has anything in it.
#[derive(Clone, Debug, Default)]
pub struct FaceSlot {
    face: Option<FaceKey>,
    pub last_used: u64,
    /// False until its first capture.
    pub is_captured: bool,
    /// The lighting epoch of the last frame that used the face.
    pub lighting: u64,
    /// The part of the face that it holds. That grows as more comes into view.
    pub captured: TileRect,
    /// The tiles that edits have outdated since the capture.
    pub edits: Vec<TileRect>,
    /// Those that a sweep has yet to outdate.
    unswept: TileRect,
    /// The tiles that it holds. Until the device has reported on the frame that captured it, the most that it may.
    tiles: u32,
    captured_in: u64,
}

#[derive(Debug, Default)]
pub struct FaceCache {
    pub slots: Vec<FaceSlot>,
    held: HashMap<FaceKey, usize>,
    /// Slots whose tiles must go back to the pool before the next capture.
    released: Vec<u32>,
    pub frame: u64,
    /// How many tiles the last sweep had to outdate.
    sweep_tiles: u32,
}

impl FaceCache {
    /// Another count comes with a new pool, so nothing is left to release.
    pub fn set_slot_count(&mut self, count: usize) {
        if count != self.slots.len() {
            *self = Self { slots: vec![FaceSlot::default(); count], frame: self.frame, ..Self::default() };
        }
    }

    /// Lets go of every face of the other layers.
    pub fn keep_only(&mut self, layers: &[LayerKey]) {
        for slot in 0..self.slots.len() {
            if self.slots[slot].face.is_some_and(|face| !layers.contains(&face.layer)) {
                self.evict(slot);
            }
        }
    }

    /// Starts a frame, and gives each of its faces a slot: its own if it has one, or else the one unused for longest.
    pub fn assign(&mut self, faces: &[FaceKey]) -> Vec<usize> {
        self.frame += 1;
        let held = Vec::from_iter(faces.iter().map(|face| self.held.get(face).copied()));
        held.iter().flatten().for_each(|&slot| self.slots[slot].last_used = self.frame);
        faces.iter().zip(held).map(|(&face, slot)| slot.unwrap_or_else(|| self.slot_for(face))).collect()
    }

    /// Notes that this frame captures these tiles of the slot's face, in place of all that it holds.
    pub fn capture(&mut self, slot: usize, tiles: TileRect) {
        self.release(slot);
        let slot = &mut self.slots[slot];
        slot.edits.clear();
        slot.unswept = TileRect::default();
        (slot.captured, slot.tiles, slot.captured_in) = (tiles, tiles.area(), self.frame);
    }

    /// The same for a part of the face. The slot keeps its tiles, and may gain so many.
    pub fn recapture(&mut self, slot: usize, more_tiles: u32, most_tiles: u32) {
        let slot = &mut self.slots[slot];
        (slot.tiles, slot.captured_in) = (most_tiles.min(slot.tiles + more_tiles), self.frame);
    }

    /// Notes, for each cached face of a layer, the tiles that edits have reached.
    pub fn note_edits(&mut self, layer: LayerKey, reached: impl Fn(FacePlace) -> Vec<TileRect>) {
        for slot in &mut self.slots {
            slot.edits
                .extend(slot.face.filter(|face| face.layer == layer).into_iter().flat_map(|face| reached(face.place)));
            if slot.edits.len() > MOST_EDITS {
                slot.edits = slot.edits.drain(..).reduce(TileRect::union).into_iter().collect();
            }
        }
    }

    /// Starts to outdate all that is held. A face that is out of view costs nothing until it is seen, so it goes at once.
    pub fn start_sweep(&mut self) {
        for slot in self.slots.iter_mut().filter(|slot| slot.is_captured) {
            if slot.last_used == self.frame {
                slot.unswept = slot.captured;
            } else {
                slot.edits.push(slot.captured);
            }
        }
        self.sweep_tiles = self.unswept_tiles();
    }

    /// Outdates rows of tiles, a face at a time, until so large a share of the sweep is done.
    pub fn sweep_to(&mut self, share: f32) {
        let mut due = self.unswept_tiles().saturating_sub(((1.0 - share) * self.sweep_tiles as f32) as u32);
        for FaceSlot { unswept, edits, .. } in self.slots.iter_mut().filter(|slot| slot.unswept.area() > 0) {
            let rows = due.div_ceil(unswept.size().x).min(unswept.size().y);
            let swept = TileRect { end: unswept.end.with_y(unswept.start.y + rows), ..*unswept };
            edits.extend((rows > 0).then_some(swept));
            (unswept.start.y, due) = (swept.end.y, due.saturating_sub(swept.area()));
        }
    }

    /// Before a frame's captures: lets go of faces that it does not use until the rest are sure to fit, and returns the slots to release.
    pub fn make_room(&mut self, capacity: u32) -> Vec<u32> {
        while self.slots.iter().map(|slot| slot.tiles).sum::<u32>() > capacity {
            let unused = (0..self.slots.len())
                .filter(|&slot| self.slots[slot].tiles > 0 && self.slots[slot].last_used < self.frame);
            let Some(oldest) = unused.min_by_key(|&slot| self.slots[slot].last_used) else { break };
            self.evict(oldest);
        }
        std::mem::take(&mut self.released)
    }

    /// Takes the device's count of each slot's tiles at the end of a frame.
    pub fn learn_tile_counts(&mut self, frame: u64, counts: &[u32]) {
        for (slot, &count) in
            self.slots.iter_mut().zip(counts).filter(|(slot, _)| slot.tiles > 0 && slot.captured_in <= frame)
        {
            // A face with only refused tiles holds none, but its page table must still be cleared.
            slot.tiles = count.max(1);
        }
    }

    fn unswept_tiles(&self) -> u32 {
        self.slots.iter().map(|slot| slot.unswept.area()).sum()
    }

    fn slot_for(&mut self, face: FaceKey) -> usize {
        let oldest = (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].last_used).unwrap_or(0);
        self.evict(oldest);
        self.slots[oldest] = FaceSlot { face: Some(face), last_used: self.frame, ..FaceSlot::default() };
        self.held.insert(face, oldest);
        oldest
    }

    fn evict(&mut self, slot: usize) {
        self.release(slot);
        if let Some(face) = std::mem::take(&mut self.slots[slot]).face {
            self.held.remove(&face);
        }
    }

    fn release(&mut self, slot: usize) {
        if std::mem::take(&mut self.slots[slot].tiles) > 0 {
            self.released.push(slot as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One frame that sees a side, of at most 10 tiles, with a pool of 25.
    fn look_at(cache: &mut FaceCache, side: u32) -> Vec<u32> {
        cache.set_slot_count(8);
        let layer = LayerKey { level: 0, cell: Some(IVec3::ZERO), content: Content::Static };
        let slot = cache.assign(&[FaceKey { layer, place: FacePlace::first_of(side) }])[0];
        if !std::mem::replace(&mut cache.slots[slot].is_captured, true) {
            cache.capture(slot, TileRect { end: glam::uvec2(2, 5), ..TileRect::default() });
        }
        cache.make_room(25)
    }

    #[test]
    fn the_face_unused_for_longest_goes_when_the_next_might_not_fit() {
        let mut cache = FaceCache::default();
        assert_eq!([0, 1, 0, 2].map(|side| look_at(&mut cache, side)), [vec![], vec![], vec![], vec![1]]);
    }

    #[test]
    fn faces_that_turn_out_sparse_stay() {
        let mut cache = FaceCache::default();
        for side in 0..6 {
            assert_eq!(look_at(&mut cache, side), [0; 0]);
            cache.learn_tile_counts(cache.frame, &[3; 8]);
        }
        cache.keep_only(&[]);
        assert_eq!(cache.make_room(25), [0, 1, 2, 3, 4, 5]);
    }
}
