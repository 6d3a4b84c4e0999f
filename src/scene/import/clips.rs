//! glTF animations. A channel with a flaw is left out, and its target keeps its rest value.

use std::collections::HashMap;
use std::sync::Arc;

use super::fault::{Outcome, Within, fail};
use super::field::Field;
use super::importer::{Importer, MaterialSource};
use super::pointer::ChannelTarget;
use super::tree::ImportedNode;
use super::values::Choice;
use crate::scene::NodeId;
use crate::scene::model::clip::{Channel, Interpolation, Property, Target};

/// The numbers of each accessor that was read. Channels share their times.
type Tracks = HashMap<usize, Arc<[f32]>>;

impl Choice for Interpolation {
    const CHOICES: &[(&str, Self)] =
        &[("STEP", Self::Step), ("LINEAR", Self::Linear), ("CUBICSPLINE", Self::CubicSpline)];
}

impl Importer<'_> {
    pub(super) fn import_clips(&mut self, nodes: &[ImportedNode]) -> Outcome<()> {
        let mut tracks = Tracks::new();
        for animation in self.root.get("animations").items() {
            let name = animation.get("name").optional::<&str>().filter(|name| !name.is_empty());
            let name = name.map_or(format!("animation {}", animation.index()), str::to_owned);
            let (samplers, mut channels) = (animation.get("samplers"), Vec::new());
            for source in animation.get("channels").items() {
                let read = self.channels(&source, &samplers, nodes, &mut tracks);
                channels.extend(source.tolerate(read, "the channel is left out").unwrap_or_default());
            }
            self.scene.add_clip(name, channels).within(&animation)?;
        }
        Ok(())
    }

    /// One channel for each thing in the scene that the file's channel drives.
    fn channels(
        &mut self,
        source: &Field,
        samplers: &Field,
        nodes: &[ImportedNode],
        tracks: &mut Tracks,
    ) -> Outcome<Vec<Channel>> {
        let targets = self.targets(ChannelTarget::of(&source.get("target"), &self.root)?, nodes);
        let reference = source.get("sampler");
        let sampler = reference.follow_required(samplers)?;
        let Some(&target) = targets.first() else { return Ok(Vec::new()) };
        let channel = Channel {
            target,
            interpolation: sampler.get("interpolation").or(Interpolation::Linear),
            times: self.track(&sampler.get("input"), tracks)?,
            values: self.track(&sampler.get("output"), tracks)?,
        };
        // Shared keys take no more memory, but each channel takes the time to go through them.
        let key_bytes = size_of_val(&*channel.times) + size_of_val(&*channel.values);
        self.buffers.budget.spend(targets.len(), size_of::<Channel>() + key_bytes).within(&reference)?;
        channel.check().map_err(|fault| reference.fault(format_args!("it {fault}")))?;
        Ok(targets.into_iter().map(|target| Channel { target, ..channel.clone() }).collect())
    }

    fn targets(&self, parsed: ChannelTarget, nodes: &[ImportedNode]) -> Vec<Target> {
        let each = |users: Option<&Vec<NodeId>>, property| {
            users.into_iter().flatten().map(|&node| Target::Node(node, property)).collect()
        };
        match parsed {
            ChannelTarget::Node(node, property @ (Property::MorphWeights | Property::MorphWeight(_))) => {
                nodes[node].mesh_holders.iter().map(|&holder| Target::Node(holder, property)).collect()
            }
            ChannelTarget::Node(node, property) => vec![Target::Node(nodes[node].id, property)],
            ChannelTarget::Material(material, property) => {
                let imported = self.materials.get(&MaterialSource::File(material));
                Vec::from_iter(imported.map(|it| Target::Material(it.id, property)))
            }
            ChannelTarget::Light(light, property) => each(self.users.lights.get(&light), Property::Light(property)),
            ChannelTarget::FieldOfView { camera } => each(self.users.cameras.get(&camera), Property::FieldOfView),
        }
    }

    fn track(&mut self, reference: &Field, tracks: &mut Tracks) -> Outcome<Arc<[f32]>> {
        let Some(accessor) = self.buffers.accessor(reference, 1)? else { fail!("{reference}: an accessor is needed") };
        let index = reference.require()?;
        if let Some(numbers) = tracks.get(&index) {
            return Ok(numbers.clone());
        }
        self.buffers.budget.spend(accessor.count(), accessor.width() * size_of::<f32>()).within(reference)?;
        let numbers = (0..accessor.count()).flat_map(|element| accessor.components(element)).collect();
        Ok(tracks.entry(index).or_insert(numbers).clone())
    }
}
