//! The scene as acceleration structures.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::GeometryInstanceFlagsKHR as InstanceFlags;
use bytemuck::{Pod, Zeroable};

use super::Movement;
use super::geometry::{Geometry, Part};
use super::instances::{Instances, Placed};
use crate::Result;
use crate::gpu::acceleration::{BUILD_INPUT, Changes, Content, Structures};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::uploads::Uploads;
use crate::render::shaders::constants::{INSTANCE_CUTOUT, INSTANCE_MOVING, INSTANCE_STILL};
use crate::render::shared::{Position, bytes_of};

/// `VkAccelerationStructureInstanceKHR`, in a form that can be cast to bytes.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TopInstance {
    to_world: [[f32; 4]; 3],
    index_and_mask: u32,
    flags: u32,
    bottom: u64,
}

const _: () = assert!(size_of::<TopInstance>() == size_of::<ash::vk::AccelerationStructureInstanceKHR>());

pub struct RayStructures {
    pub top: Structures,
    pub deformed: Structures,
    _rigid: Structures,
    top_instances: Buffer,
    /// The address of each instance's bottom-level structure.
    bottoms: Vec<u64>,
}

impl RayStructures {
    pub fn new(device: &Arc<Device>, geometry: &Geometry, placed: &[Placed]) -> Result<Self> {
        let mut addresses = HashMap::new();
        let mut build = |name, changes| -> Result<Structures> {
            let is_wanted = |placed: &&Placed| placed.is_deformed == (changes == Changes::Refit);
            let mut parts: Vec<_> = placed.iter().filter(is_wanted).map(|placed| &placed.part).collect();
            parts.sort_by_key(|part| part.vertices.start);
            parts.dedup();
            let contents: Vec<_> = parts.iter().map(|part| triangles_of(part, geometry)).collect();
            let mut structures = Structures::new(device, name, &contents, changes)?;
            structures.build_now(device)?;
            addresses.extend(parts.into_iter().zip(structures.addresses()));
            Ok(structures)
        };
        let (rigid, deformed) =
            (build("rigid structure", Changes::Never)?, build("deformed structure", Changes::Refit)?);

        let count = placed.len() as u32;
        let top_instances = Buffer::new(device, "structure instances", bytes_of::<TopInstance>(count), BUILD_INPUT)?;
        let content = Content::Instances { instances: top_instances.address, count };
        Ok(Self {
            top: Structures::new(device, "top structure", &[content], Changes::Rebuild)?,
            bottoms: placed.iter().map(|placed| addresses[&placed.part]).collect(),
            deformed,
            _rigid: rigid,
            top_instances,
        })
    }

    /// Still instances come first, so that the moving ones are one run to upload.
    pub fn follow(&self, instances: &Instances, movement: Movement, uploads: &mut Uploads) {
        for (group, first, least) in
            [(&instances.still, 0, Movement::Everything), (&instances.moving, instances.still.len(), Movement::Movers)]
        {
            if movement >= least {
                let entries: Vec<_> =
                    group.in_spatial_order().map(|index| self.top_instance(instances, index)).collect();
                uploads.write(&self.top_instances, first, &entries);
            }
        }
    }

    fn top_instance(&self, instances: &Instances, index: usize) -> TopInstance {
        let record = &instances.records[index];
        let opacity = if record.flags & INSTANCE_CUTOUT == 0 {
            InstanceFlags::FORCE_OPAQUE
        } else {
            InstanceFlags::FORCE_NO_OPAQUE
        };
        TopInstance {
            to_world: record.to_world.map(Into::into),
            index_and_mask: index as u32 | (record.flags & (INSTANCE_STILL | INSTANCE_MOVING)) << 24,
            flags: opacity.as_raw() << 24,
            bottom: self.bottoms[index],
        }
    }
}

fn triangles_of(part: &Part, geometry: &Geometry) -> Content {
    Content::Triangles {
        positions: geometry.positions.address + bytes_of::<Position>(part.vertices.start),
        vertex_count: part.vertices.len() as u32,
        indices: geometry.indices.address + bytes_of::<u32>(part.indices.start),
        count: part.indices.len() as u32 / 3,
    }
}
