//! What a view shows of the world: all but the nodes that it hides.

use std::collections::BTreeSet;

use ash::vk::BufferUsageFlags as Usage;

use super::emitters::Emitters;
use crate::gpu::buffer::Buffer;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::render::layout::bytes_of;
use crate::render::shaders::constants::InstanceFlags;
use crate::render::world::gpu_scene::{GpuScene, merged};
use crate::{Bounds, NodeId, Result, Scene};

pub struct Contents {
    pub emitters: Emitters,
    /// Around all that differs in its static scene since the last frame.
    pub edited: Vec<Bounds>,
    /// Whether it has come to hide or to show a dynamic instance.
    pub has_other_movers: bool,
    omitted: BTreeSet<u32>,
    /// As in `omitted.glsl`.
    omitted_bits: UniformArray<u32>,
    /// A word for each cluster: whether the camera saw it in the last frame.
    seen_clusters: Option<Buffer>,
}

impl Contents {
    pub fn new() -> Self {
        Self {
            emitters: Emitters::new(),
            edited: Vec::new(),
            has_other_movers: false,
            omitted: BTreeSet::new(),
            omitted_bits: UniformArray::new("omitted instances"),
            seen_clusters: None,
        }
    }

    pub fn shows(&self, instance: u32) -> bool {
        !self.omitted.contains(&instance)
    }

    /// IDs in `hidden` may be stale.
    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        gpu_scene: &GpuScene,
        hidden: &[NodeId],
    ) -> Result<()> {
        let (instances, pose) = (&gpu_scene.instances, gpu_scene.pose());
        let nodes = hidden.iter().filter(|&&root| scene.nodes.contains_key(root)).flat_map(|&root| scene.subtree(root));
        let earlier =
            std::mem::replace(&mut self.omitted, nodes.flat_map(|node| instances.at(node)).copied().collect());
        let toggled = |kind| {
            let records =
                earlier.symmetric_difference(&self.omitted).filter_map(|&it| instances.records.get(it as usize));
            records.filter(move |record| record.flags.contains(kind))
        };
        self.has_other_movers = toggled(InstanceFlags::DYNAMIC).next().is_some();
        let own_edits = toggled(InstanceFlags::STATIC).map(|record| record.bounds());
        self.edited = merged(gpu_scene.edited.iter().copied().chain(own_edits).collect());

        let last_word = 1 + self.omitted.last().map_or(0, |last| last / 32 + 1);
        let mut bits = vec![0; last_word as usize + 1];
        bits[0] = last_word;
        self.omitted.iter().for_each(|instance| bits[1 + *instance as usize / 32] |= 1 << (instance % 32));
        self.omitted_bits.write(uploads, bits)?;

        let bytes = bytes_of::<u32>(instances.draw_order.buffers.capacity);
        if gpu_scene.is_new || self.seen_clusters.as_ref().is_none_or(|seen| seen.size < bytes) {
            let seen = Buffer::storage(&uploads.device, "seen clusters", bytes, Usage::empty())?;
            uploads.start_with_zeros(self.seen_clusters.insert(seen));
        }
        let is_shown = |node| pose.is_visible(node) && !scene.is_under(node, hidden);
        self.emitters.update(uploads, pose, gpu_scene.scale.cell, is_shown)
    }

    /// Whether this frame may differ from the last for a reason of its own.
    pub fn has_changed(&self) -> bool {
        self.has_other_movers || !self.edited.is_empty() || self.emitters.have_changed
    }
}

impl Resources for Contents {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        match name {
            "omitted" => Some(Resource::Buffer(self.omitted_bits.buffer())),
            "seen_clusters" => self.seen_clusters.as_ref().map(Resource::Buffer),
            _ => self.emitters.find(name),
        }
    }
}
