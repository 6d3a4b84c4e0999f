//! The materials that the playing clips drive.

use std::collections::{BTreeMap, BTreeSet};

use super::playback::Playing;
use crate::scene::appearance::properties::MaterialProperty;
use crate::scene::{Material, MaterialId, NodeId, Scene};

/// The materials that the playing clips drive, as they are now.
#[derive(Debug, Default)]
pub(crate) struct DrivenMaterials(BTreeMap<MaterialId, Driven>);

#[derive(Debug)]
struct Driven {
    channels: Vec<(MaterialProperty, Playing)>,
    now: Material,
    varies: bool,
}

impl DrivenMaterials {
    pub fn bind(&mut self, scene: &Scene, id: MaterialId, property: MaterialProperty, playing: Playing) {
        let Some(at_rest) = scene.materials.get(id) else { return };
        let driven =
            self.0.entry(id).or_insert_with(|| Driven { channels: Vec::new(), now: at_rest.clone(), varies: false });
        driven.varies |= !playing.channel().is_constant();
        driven.channels.push((property, playing));
    }

    /// Only one player drives a material, since each copy has materials of its own.
    pub fn unbind(&mut self, id: MaterialId, player: Option<NodeId>) {
        if self.0.get(&id).is_some_and(|driven| driven.channels.iter().any(|(_, playing)| playing.player == player)) {
            self.0.remove(&id);
        }
    }

    pub fn get(&self, id: MaterialId) -> Option<&Material> {
        Some(&self.0.get(&id)?.now)
    }

    pub fn varies(&self, id: MaterialId) -> bool {
        self.0.get(&id).is_some_and(|driven| driven.varies)
    }

    /// Adds those that change to `changed`.
    pub fn advance(&mut self, scene: &Scene, time: f64, changed: &mut BTreeSet<MaterialId>) {
        self.0.retain(|&id, _| scene.materials.contains_key(id));
        for (&id, driven) in &mut self.0 {
            let mut material = scene.materials[id].clone();
            let mut parts = scene.material_parts.get(&id).copied().unwrap_or_default();
            for (property, playing) in &driven.channels {
                let (channel, time) = playing.at(scene, time);
                property.set(channel.vector(time), &mut material, &mut parts);
            }
            if !material.is_finite() {
                material = scene.materials[id].clone();
            }
            if material != driven.now {
                driven.now = material;
                changed.insert(id);
            }
        }
    }
}
