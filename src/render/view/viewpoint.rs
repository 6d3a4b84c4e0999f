//! The one point from which all of the world's probes see reflections.

use glam::Vec3;

use crate::probe::rows::{Placement, Role};

/// In a handover it goes from the old cell's origin to the new one's in so many steps. Each traces all reflections anew.
const STEPS: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct Viewpoint {
    pub place: Vec3,
    /// It stays 0 while there are no reflections.
    pub moves: u32,
    pub is_new: bool,
}

impl Viewpoint {
    pub fn follow(&mut self, placement: &Placement, has_reflections: bool) {
        let finest = |role| placement.rows.iter().find(|row| row.role == role).map(|row| row.shell.probe.origin);
        let Some(current) = finest(Role::Current).filter(|_| has_reflections) else {
            *self = Self::default();
            return;
        };
        let share = (placement.progress * STEPS).round() / STEPS;
        let place =
            finest(Role::Outgoing).filter(|_| share < 1.0).map_or(current, |outgoing| outgoing.lerp(current, share));
        let is_new = self.moves == 0 || place != self.place;
        *self = Self { place, moves: self.moves + u32::from(is_new), is_new };
    }
}
