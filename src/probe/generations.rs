//! Telling the hidden texels of live layers from stale ones, without ever clearing their table.

use super::cache::LayerKey;

/// The same from frame to frame for as long as a layer's hidden texels hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Generation {
    pub number: u32,
    /// Stands for the number where room is short. It is never 0, and no two live layers share one.
    pub id: u8,
}

/// The IDs above this are those of movers, which take them in turn, one for each frame.
const LAST_WORLD_ID: u8 = 223;

pub fn mover_id(frame: u64) -> u8 {
    LAST_WORLD_ID + 1 + (frame % u64::from(u8::MAX - LAST_WORLD_ID)) as u8
}

#[derive(Default)]
pub struct Generations {
    live: Vec<(LayerKey, Generation)>,
    last: Generation,
}

impl Generations {
    pub fn forget(&mut self) {
        self.live.clear();
    }

    /// Ends the generation of every layer for which `holds` is false.
    pub fn retain(&mut self, holds: impl Fn(LayerKey) -> bool) {
        self.live.retain(|&(layer, _)| holds(layer));
    }

    /// Starts a new generation if the layer has none.
    pub fn of(&mut self, layer: LayerKey) -> Generation {
        if let Some(&(_, kept)) = self.live.iter().find(|(live, _)| *live == layer) {
            return kept;
        }
        self.last.number = self.last.number.wrapping_add(1);
        loop {
            self.last.id = self.last.id % LAST_WORLD_ID + 1;
            if self.live.iter().all(|(_, live)| live.id != self.last.id) {
                self.live.push((layer, self.last));
                return self.last;
            }
        }
    }
}
