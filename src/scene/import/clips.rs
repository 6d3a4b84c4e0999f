//! glTF animations.

use std::collections::HashMap;
use std::sync::Arc;

use gltf::json::animation::Interpolation as Source;
use serde::Deserialize;

use super::Importer;
use super::document::{Animation, AnimationTarget, extension, lookup, valid};
use super::fault::{Outcome, Within};
use super::nodes::ImportedNode;
use crate::scene::NodeId;
use crate::scene::animation::{Channel, Interpolation, Property};

/// The numbers of each accessor that was read. Channels share their times.
type Tracks = HashMap<usize, Arc<[f32]>>;

#[derive(Deserialize)]
struct Pointer<'a> {
    pointer: &'a str,
}

struct Target {
    node: usize,
    property: Property,
}

impl Importer<'_> {
    pub(super) fn import_clips(&mut self, nodes: &[ImportedNode]) -> Outcome<()> {
        let mut tracks = Tracks::new();
        for (index, animation) in self.document.animations.iter().enumerate() {
            let name = animation.name.clone().filter(|name| !name.is_empty()).unwrap_or(format!("animation {index}"));
            let channels = self.channels(animation, &name, nodes, &mut tracks).within("animation", index)?;
            self.scene.add_clip(name, channels)?;
        }
        Ok(())
    }

    fn channels(
        &mut self,
        animation: &Animation,
        name: &str,
        nodes: &[ImportedNode],
        tracks: &mut Tracks,
    ) -> Outcome<Vec<Channel>> {
        let mut channels = Vec::new();
        for source in &animation.channels {
            let Some(Target { node, property }) = target(&source.target)? else {
                self.warnings.add("animation of anything but node transforms and morph weights is left out");
                continue;
            };
            let (node, sampler) =
                (lookup("node", nodes, node)?, lookup("sampler", &animation.samplers, source.sampler)?);
            let channel = Channel {
                node: node.id,
                property,
                interpolation: match valid("interpolation", &sampler.interpolation)? {
                    Source::Step => Interpolation::Step,
                    Source::Linear => Interpolation::Linear,
                    Source::CubicSpline => Interpolation::CubicSpline,
                },
                times: self.track(sampler.input.value(), tracks)?,
                values: self.track(sampler.output.value(), tracks)?,
            };
            let holders = match property {
                Property::MorphWeights => node.mesh_holders.clone(),
                _ => node.id.0..node.id.0 + 1,
            };
            // Shared keys take no more memory, but each channel takes the time to go through them.
            let key_bytes = size_of_val(&*channel.times) + size_of_val(&*channel.values);
            self.buffers.budget.spend(holders.len().max(1), size_of::<Channel>() + key_bytes)?;
            match channel.check() {
                Ok(()) => channels.extend(holders.map(|holder| Channel { node: NodeId(holder), ..channel.clone() })),
                Err(fault) => self.warnings.add(format!("a channel of \"{name}\" is left out: it {fault}")),
            }
        }
        Ok(channels)
    }

    fn track(&mut self, index: usize, tracks: &mut Tracks) -> Outcome<Arc<[f32]>> {
        if let Some(numbers) = tracks.get(&index) {
            return Ok(numbers.clone());
        }
        let accessor = self.buffers.accessor(index)?;
        self.buffers.budget.spend(accessor.count(), accessor.width() * size_of::<f32>()).within("accessor", index)?;
        let numbers = (0..accessor.count()).flat_map(|element| accessor.components(element)).collect();
        Ok(tracks.entry(index).or_insert(numbers).clone())
    }
}

/// `None` for what cannot be animated here, such as a pointer to a material.
fn target(target: &AnimationTarget) -> Outcome<Option<Target>> {
    let (node, path) = match extension(Some(&target.extensions), "KHR_animation_pointer")? {
        Some(Pointer { pointer }) => match pointer.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/')) {
            Some((node, path)) => (node.parse().ok(), path),
            None => return Ok(None),
        },
        None => (target.node, target.path.as_str()),
    };
    let property = match path {
        "translation" => Property::Translation,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::MorphWeights,
        _ => return Ok(None),
    };
    Ok(node.map(|node| Target { node, property }))
}
