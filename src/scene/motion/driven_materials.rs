//! The materials that the playing clips drive.

use std::collections::{BTreeMap, BTreeSet};

use super::playback::{Playing, drive};
use crate::scene::appearance::properties::MaterialParts;
use crate::scene::model::clip::Target;
use crate::scene::model::player::Mix;
use crate::scene::{Channel, Material, MaterialId, NodeId, Scene};

/// The materials that the playing clips drive, as they are now.
#[derive(Debug, Default)]
pub(crate) struct DrivenMaterials(BTreeMap<MaterialId, Driven>);

#[derive(Debug)]
struct Driven {
    channels: Vec<Playing>,
    now: Material,
    varies: bool,
}

#[derive(Clone)]
struct Painted {
    material: Material,
    parts: MaterialParts,
}

impl Mix for Painted {
    /// A texture's transform may pick one of several pictures, so a material switches halfway.
    fn toward(self, other: Self, share: f32) -> Self {
        if share >= 0.5 { other } else { self }
    }
}

impl DrivenMaterials {
    pub fn bind(&mut self, scene: &Scene, id: MaterialId, playing: Playing) {
        let Some(at_rest) = scene.materials.get(id) else { return };
        let driven =
            self.0.entry(id).or_insert_with(|| Driven { channels: Vec::new(), now: at_rest.clone(), varies: false });
        driven.varies |= playing.varies();
        driven.channels.push(playing);
    }

    /// Only one player drives a material, since each copy has materials of its own.
    pub fn unbind(&mut self, id: MaterialId, player: Option<NodeId>) {
        if self.0.get(&id).is_some_and(|driven| driven.channels.iter().any(|playing| playing.player == player)) {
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
            let parts = scene.material_parts.get(&id).copied().unwrap_or_default();
            let rest = Painted { material: scene.materials[id].clone(), parts };
            let Painted { mut material, .. } = drive(scene, rest, &driven.channels, time, |painted, playing| {
                if let (channel @ Channel { target: Target::Material(_, property), .. }, moment) =
                    playing.at(scene, time)
                {
                    property.set(channel.vector(moment), &mut painted.material, &mut painted.parts);
                }
            });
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
