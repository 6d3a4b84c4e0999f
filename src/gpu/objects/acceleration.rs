//! Acceleration structures for ray queries.

use std::sync::{Arc, OnceLock};

use ash::vk::{self, BufferUsageFlags as Usage, BuildAccelerationStructureFlagsKHR as BuildFlags};

use super::buffer::Buffer;
use super::commands::Commands;
use super::object::Owned;
use crate::Result;
use crate::gpu::setup::arithmetic::Packing;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::retirement::Serial;

/// The usage of a buffer that a build reads.
pub const BUILD_INPUT: Usage = Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
/// Structures start at multiples of this in their buffer.
const STRUCTURE_ALIGNMENT: u64 = 256;

/// Builds share scratch memory by taking turns. Those of one turn run side by side, in no more than this.
const SCRATCH_PER_TURN: u64 = 8 << 20;

/// What one structure is built from.
#[derive(Clone, Copy)]
pub enum BuildInput {
    /// Positions of three floats, and 32-bit indices.
    Triangles {
        positions: u64,
        vertex_count: u32,
        indices: u64,
        count: u32,
    },
    Instances {
        instances: u64,
        count: u32,
    },
}

/// How a structure changes after its first build.
#[derive(Clone, Copy, PartialEq)]
pub enum UpdatePolicy {
    /// It can be compacted.
    Never,
    /// Its vertices move, and it is refitted.
    Refit,
    /// It is built anew.
    Rebuild,
}

impl BuildInput {
    /// Of triangles or instances.
    pub fn count(self) -> u32 {
        let (Self::Triangles { count, .. } | Self::Instances { count, .. }) = self;
        count
    }

    fn level(self) -> vk::AccelerationStructureTypeKHR {
        match self {
            Self::Triangles { .. } => vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL,
            Self::Instances { .. } => vk::AccelerationStructureTypeKHR::TOP_LEVEL,
        }
    }

    fn geometry(self) -> vk::AccelerationStructureGeometryKHR<'static> {
        let at = |device_address| vk::DeviceOrHostAddressConstKHR { device_address };
        let geometry = vk::AccelerationStructureGeometryKHR::default();
        match self {
            Self::Triangles { positions, vertex_count, indices, .. } => {
                let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                    .vertex_format(vk::Format::R32G32B32_SFLOAT)
                    .vertex_data(at(positions))
                    .vertex_stride(size_of::<[f32; 3]>() as u64)
                    .max_vertex(vertex_count - 1)
                    .index_type(vk::IndexType::UINT32)
                    .index_data(at(indices));
                geometry
                    .geometry_type(vk::GeometryTypeKHR::TRIANGLES)
                    .geometry(vk::AccelerationStructureGeometryDataKHR { triangles })
            }
            Self::Instances { instances, .. } => {
                let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(at(instances));
                geometry
                    .geometry_type(vk::GeometryTypeKHR::INSTANCES)
                    .geometry(vk::AccelerationStructureGeometryDataKHR { instances })
            }
        }
    }
}

pub struct Structure {
    object: Owned<vk::AccelerationStructureKHR>,
    /// Shared with the structures that were made with it.
    pub storage: Arc<Buffer>,
    pub address: u64,
    policy: UpdatePolicy,
    sizes: Sizes,
}

#[derive(Clone, Copy)]
struct Sizes {
    storage: u64,
    /// A multiple of the device's alignment.
    scratch: u64,
}

impl Structure {
    /// Unbuilt structures in one buffer, with room for these contents. The addresses in those do not matter yet.
    pub fn batch(
        device: &Arc<Device>,
        name: &str,
        contents: &[BuildInput],
        policy: UpdatePolicy,
    ) -> Result<Vec<Arc<Self>>> {
        let Some(first) = contents.first() else { return Ok(Vec::new()) };
        let sizes_of = |&content: &BuildInput| {
            let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
            let (geometry, on_device) = ([content.geometry()], vk::AccelerationStructureBuildTypeKHR::DEVICE);
            let (info, counts) = (build_info(content, policy).geometries(&geometry), [content.count()]);
            // SAFETY: there is one count for the one geometry.
            unsafe { device.structures.get_acceleration_structure_build_sizes(on_device, &info, &counts, &mut sizes) };
            let scratch = sizes.build_scratch_size.max(sizes.update_scratch_size);
            Sizes {
                storage: sizes.acceleration_structure_size,
                scratch: scratch.next_multiple_of(scratch_alignment(device)),
            }
        };
        Self::of_sizes(device, name, first.level(), &Vec::from_iter(contents.iter().map(sizes_of)), policy)
    }

    pub fn handle(&self) -> vk::AccelerationStructureKHR {
        self.object.handle
    }

    fn of_sizes(
        device: &Arc<Device>,
        name: &str,
        level: vk::AccelerationStructureTypeKHR,
        sizes: &[Sizes],
        policy: UpdatePolicy,
    ) -> Result<Vec<Arc<Self>>> {
        let mut packing = Packing::new(STRUCTURE_ALIGNMENT);
        let offsets = Vec::from_iter(sizes.iter().map(|sizes| packing.place(sizes.storage)));
        let storage = Arc::new(Buffer::new(device, name, packing.size, Usage::ACCELERATION_STRUCTURE_STORAGE_KHR)?);
        let create = |(index, (&sizes, offset)): (usize, (&Sizes, u64))| {
            let info = vk::AccelerationStructureCreateInfoKHR::default().ty(level).buffer(storage.handle());
            let object = Owned::new(device, &format!("{name} {index}"), &info.offset(offset).size(sizes.storage))?;
            let info = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(object.handle);
            // SAFETY: the structure is alive.
            let address = unsafe { device.structures.get_acceleration_structure_device_address(&info) };
            Ok(Arc::new(Self { object, storage: storage.clone(), address, policy, sizes }))
        };
        sizes.iter().zip(offsets).enumerate().map(create).collect()
    }
}

pub struct Build {
    pub target: Arc<Structure>,
    pub content: BuildInput,
    /// Whether the target has been built, and only follows its vertices.
    pub is_refit: bool,
}

impl Build {
    /// The size of a scratch buffer for these builds.
    pub fn scratch_bytes(builds: &[Self]) -> u64 {
        let sizes = builds.iter().map(|build| build.target.sizes.scratch);
        let alignment = builds.first().map_or(0, |build| scratch_alignment(&build.target.object.device));
        sizes.clone().sum::<u64>().min(SCRATCH_PER_TURN).max(sizes.max().unwrap_or(0)) + alignment
    }

    /// How many of the first builds fit in a scratch buffer side by side. At least one does.
    pub fn count_fitting(builds: &[Self], scratch: &Buffer) -> usize {
        let mut end = 0;
        let fits = |build: &&Self| {
            end += build.target.sizes.scratch;
            end + scratch_alignment(&build.target.object.device) <= scratch.size
        };
        builds.iter().take_while(fits).count().max(1)
    }

    /// They must fit in `scratch` together.
    pub fn record_all(builds: &[Self], scratch: &Buffer, commands: &Commands) {
        use vk::BuildAccelerationStructureModeKHR as Mode;
        let mut places = Packing::new(1);
        let start = scratch.address.next_multiple_of(scratch_alignment(&commands.device));
        let geometries = Vec::from_iter(builds.iter().map(|build| [build.content.geometry()]));
        let range = |build: &Self| {
            [vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(build.content.count())]
        };
        let ranges = Vec::from_iter(builds.iter().map(range));
        let infos =
            Vec::from_iter(builds.iter().zip(&geometries).map(|(Self { target, content, is_refit }, geometry)| {
                build_info(*content, target.policy)
                    .mode(if *is_refit { Mode::UPDATE } else { Mode::BUILD })
                    .geometries(geometry)
                    .src_acceleration_structure(if *is_refit { target.handle() } else { Default::default() })
                    .dst_acceleration_structure(target.handle())
                    .scratch_data(vk::DeviceOrHostAddressKHR {
                        device_address: start + places.place(target.sizes.scratch),
                    })
            }));
        let ranges = Vec::from_iter(ranges.iter().map(|range| &range[..]));
        // SAFETY: each build has its own aligned scratch of the size that the device asked for, and the buffers that
        // its content points into are alive.
        unsafe { commands.device.structures.cmd_build_acceleration_structures(commands.raw, &infos, &ranges) };
    }
}

/// Asks how small a batch of bottom-level structures can be made. The answer is read frames later, so nothing waits.
pub struct SizeQuery {
    pub structures: Vec<Arc<Structure>>,
    pool: Owned<vk::QueryPool>,
    /// The recording that asks.
    asked_in: OnceLock<Serial>,
}

/// A copy of a structure into no more room than it needs.
pub struct Compaction {
    pub source: Arc<Structure>,
    pub target: Arc<Structure>,
}

impl SizeQuery {
    const TYPE: vk::QueryType = vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;

    /// To be recorded after the structures have been built.
    pub fn new(device: &Arc<Device>, structures: Vec<Arc<Structure>>) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(Self::TYPE).query_count(structures.len() as u32);
        let pool = Owned::new(device, "compacted sizes", &info)?;
        // SAFETY: the pool is new.
        unsafe { device.raw.reset_query_pool(pool.handle, 0, info.query_count) };
        Ok(Self { structures, pool, asked_in: OnceLock::new() })
    }

    pub fn record(&self, commands: &Commands) {
        let handles = Vec::from_iter(self.structures.iter().map(|structure| structure.handle()));
        let functions = &commands.device.structures;
        self.asked_in.get_or_init(|| commands.device.newest_recording());
        // SAFETY: the structures were built to be compacted, and there is a reset query for each.
        unsafe {
            functions.cmd_write_acceleration_structures_properties(
                commands.raw,
                &handles,
                Self::TYPE,
                self.pool.handle,
                0,
            )
        };
    }

    /// Not every driver says rightly whether a query of this type is available, so its frame decides.
    pub fn is_answered(&self) -> bool {
        self.asked_in.get().is_some_and(|&serial| serial <= self.pool.device.finished_recording())
    }

    /// Once it is answered. A structure that nothing else holds is left out, as is one with no sound answer.
    pub fn compactions(self) -> Result<Vec<Compaction>> {
        let (device, mut answers) = (&self.pool.device, vec![0_u64; self.structures.len()]);
        // SAFETY: the queries exist. Without `WAIT`, one that was not written does not block.
        _ = unsafe {
            device.raw.get_query_pool_results(self.pool.handle, 0, &mut answers, vk::QueryResultFlags::TYPE_64)
        };
        let (sources, sizes): (Vec<_>, Vec<_>) = (self.structures.into_iter().zip(answers))
            .filter(|(source, size)| Arc::strong_count(source) > 1 && (1..=source.sizes.storage).contains(size))
            .map(|(source, storage)| (source, Sizes { storage, scratch: 0 }))
            .unzip();
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let before: u64 = sources.iter().map(|source| source.sizes.storage).sum();
        log::debug!(
            "ray structures are compacted from {before} to {} bytes",
            sizes.iter().map(|it| it.storage).sum::<u64>()
        );
        let level = vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL;
        let targets = Structure::of_sizes(device, "compacted structure", level, &sizes, UpdatePolicy::Never)?;
        Ok(sources.into_iter().zip(targets).map(|(source, target)| Compaction { source, target }).collect())
    }
}

impl Compaction {
    pub fn record(&self, commands: &Commands) {
        let info = vk::CopyAccelerationStructureInfoKHR::default().mode(vk::CopyAccelerationStructureModeKHR::COMPACT);
        let info = info.src(self.source.handle()).dst(self.target.handle());
        // SAFETY: the source has been built, and the target has the size that the device gave for it.
        unsafe { commands.device.structures.cmd_copy_acceleration_structure(commands.raw, &info) };
    }
}

fn scratch_alignment(device: &Device) -> u64 {
    device.adapter.scratch_alignment.max(1).into()
}

fn build_info(content: BuildInput, policy: UpdatePolicy) -> vk::AccelerationStructureBuildGeometryInfoKHR<'static> {
    let later = match policy {
        UpdatePolicy::Never => BuildFlags::ALLOW_COMPACTION,
        UpdatePolicy::Refit => BuildFlags::ALLOW_UPDATE,
        UpdatePolicy::Rebuild => BuildFlags::empty(),
    };
    vk::AccelerationStructureBuildGeometryInfoKHR::default()
        .ty(content.level())
        .flags(BuildFlags::PREFER_FAST_TRACE | later)
}
