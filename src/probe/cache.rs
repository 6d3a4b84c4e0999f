//! Which face each slot of the texel cache holds.

use glam::IVec3;

use super::cube::Side;

/// What a cubemap holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Still,
    Moving,
    Everything,
}

/// One cubemap: that of a cell, or with no cell the eye's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LayerKey {
    pub cell: Option<IVec3>,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceKey {
    pub layer: LayerKey,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    face: Option<FaceKey>,
    last_used: u64,
    /// The pose that was captured. `None` until there has been a capture.
    pub pose: Option<u64>,
    /// The lighting epoch of the last frame that used the face.
    pub lighting: u64,
}

#[derive(Debug, Default)]
pub struct FaceCache {
    pub slots: Vec<Slot>,
    frame: u64,
}

impl FaceCache {
    pub fn with_slots(count: usize) -> Self {
        Self { slots: vec![Slot::default(); count], frame: 0 }
    }

    /// Gives each of a frame's faces a slot: its own if it has one, or else the one unused for longest. There must
    /// be enough slots.
    pub fn assign(&mut self, faces: &[FaceKey]) -> Vec<usize> {
        self.frame += 1;
        for slot in self.slots.iter_mut().filter(|slot| slot.face.is_some_and(|face| faces.contains(&face))) {
            // Nothing tells a face that holds everything what has moved, so it does not outlast a frame out of use.
            if slot.last_used + 1 < self.frame
                && slot.face.is_some_and(|face| face.layer.content == Content::Everything)
            {
                slot.pose = None;
            }
            slot.last_used = self.frame;
        }
        faces.iter().map(|&face| self.slot_for(face)).collect()
    }

    fn slot_for(&mut self, face: FaceKey) -> usize {
        self.slots.iter().position(|slot| slot.face == Some(face)).unwrap_or_else(|| {
            let oldest = (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].last_used).unwrap_or(0);
            self.slots[oldest] = Slot { face: Some(face), last_used: self.frame, ..Slot::default() };
            oldest
        })
    }
}
