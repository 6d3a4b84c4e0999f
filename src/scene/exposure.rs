//! Brings a scene's lights into the range that the picture can show.

use super::Scene;

impl Scene {
    /// What each node's light is multiplied by.
    pub(crate) fn light_gains(&self) -> Vec<f32> {
        self.derived.light_gains.get_or_init(|| vec![1.0; self.nodes.len()]).clone()
    }
}
