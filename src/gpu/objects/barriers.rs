//! Derives the barrier before each command from what the commands read and write. Pure functions.
//!
//! Barriers are global: drivers flush and invalidate whole caches, so naming buffers would gain nothing. Each drains the
//! device, so it settles all that came before it for all that comes after. Commands that do not depend on each other
//! therefore share one. Attachments are not tracked here; their render passes carry their dependencies.

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use foldhash::HashMap;

use crate::QueueKind;

/// What one command does with one buffer, image or acceleration structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Touch {
    resource: (vk::ObjectType, u64),
    /// What is written may also be read.
    is_write: bool,
}

impl Touch {
    pub fn new<T: vk::Handle>(resource: T, is_write: bool) -> Self {
        Self { resource: (T::TYPE, resource.as_raw()), is_write }
    }

    pub fn read(resource: impl vk::Handle) -> Self {
        Self::new(resource, false)
    }

    pub fn write(resource: impl vk::Handle) -> Self {
        Self::new(resource, true)
    }

    pub fn races_with(self, other: Self) -> bool {
        self.resource == other.resource && (self.is_write || other.is_write)
    }
}

/// The stages that a kind of command runs in, and how it touches memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Transfer,
    Compute,
    Graphics,
    /// A render pass with a mesh pipeline among its draws.
    MeshGraphics,
    StructureBuild,
}

impl Work {
    fn stages(self) -> Stage {
        let graphics = Stage::DRAW_INDIRECT | Stage::VERTEX_INPUT | Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
        match self {
            Self::Transfer => Stage::TRANSFER,
            Self::Compute => Stage::DRAW_INDIRECT | Stage::COMPUTE_SHADER,
            Self::Graphics => graphics,
            Self::MeshGraphics => graphics | Stage::MESH_SHADER_EXT,
            Self::StructureBuild => Stage::ACCELERATION_STRUCTURE_BUILD_KHR,
        }
    }

    fn writes(self) -> Access {
        match self {
            Self::Transfer => Access::TRANSFER_WRITE,
            Self::Compute | Self::Graphics | Self::MeshGraphics => Access::SHADER_WRITE,
            Self::StructureBuild => Access::ACCELERATION_STRUCTURE_WRITE_KHR,
        }
    }
}

/// Every access that a queue's commands make, but for attachments. To name those would flush their caches each time.
pub fn accesses_of(queue: QueueKind, has_structures: bool) -> Access {
    let mut accesses =
        Access::INDIRECT_COMMAND_READ | Access::UNIFORM_READ | Access::SHADER_READ | Access::SHADER_WRITE;
    accesses |= Access::TRANSFER_READ | Access::TRANSFER_WRITE;
    if queue == QueueKind::Graphics {
        accesses |= Access::INDEX_READ;
    }
    if has_structures {
        accesses |= Access::ACCELERATION_STRUCTURE_READ_KHR | Access::ACCELERATION_STRUCTURE_WRITE_KHR;
    }
    accesses
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Barrier {
    pub from_stages: Stage,
    pub from_access: Access,
    pub to_stages: Stage,
    pub to_access: Access,
}

impl Barrier {
    pub fn everything() -> Self {
        Self {
            from_stages: Stage::ALL_COMMANDS,
            from_access: Access::MEMORY_WRITE,
            to_stages: Stage::ALL_COMMANDS,
            to_access: Access::MEMORY_READ | Access::MEMORY_WRITE,
        }
    }

    /// A semaphore alone does not make the device's writes visible to the host. Only copies write what it reads.
    pub fn also_to_host(self) -> Self {
        Self {
            from_stages: self.from_stages | Stage::TRANSFER,
            from_access: self.from_access | Access::TRANSFER_WRITE,
            to_stages: self.to_stages | Stage::HOST,
            to_access: self.to_access | Access::HOST_READ,
        }
    }
}

/// What the commands since the last barrier have done. That may be a frame ago.
#[derive(Default)]
pub struct Tracker {
    /// Whether each was written.
    resources: HashMap<(vk::ObjectType, u64), bool>,
    stages: Stage,
    writes: Access,
}

impl Tracker {
    /// Notes a command, and returns the barrier that must come before it, if any. `later` is from [`accesses_of`].
    pub fn barrier_before(&mut self, work: Work, touches: &[Touch], later: Access) -> Option<Barrier> {
        let races = |touch: &Touch| {
            self.resources.get(&touch.resource).is_some_and(|&was_written| was_written || touch.is_write)
        };
        let barrier = touches.iter().any(races).then(|| {
            self.resources.clear();
            let (from_stages, from_access) = (std::mem::take(&mut self.stages), std::mem::take(&mut self.writes));
            Barrier { from_stages, from_access, to_stages: Stage::ALL_COMMANDS, to_access: later }
        });
        for touch in touches {
            *self.resources.entry(touch.resource).or_default() |= touch.is_write;
        }
        self.stages |= work.stages();
        if touches.iter().any(|touch| touch.is_write) {
            self.writes |= work.writes();
        }
        barrier
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Handle;

    use super::*;

    fn read(tracker: &mut Tracker, work: Work, buffer: u64) -> Option<Barrier> {
        tracker.barrier_before(
            work,
            &[Touch::read(vk::Buffer::from_raw(buffer))],
            accesses_of(QueueKind::Graphics, true),
        )
    }

    fn write(tracker: &mut Tracker, work: Work, buffer: u64) -> Option<Barrier> {
        tracker.barrier_before(
            work,
            &[Touch::write(vk::Buffer::from_raw(buffer))],
            accesses_of(QueueKind::Graphics, true),
        )
    }

    #[test]
    fn one_barrier_settles_all_earlier_writes_for_every_kind_of_work() {
        let tracker = &mut Tracker::default();
        assert_eq!([write(tracker, Work::Transfer, 1), write(tracker, Work::Compute, 2)], [None; 2]);
        let barrier = read(tracker, Work::Graphics, 2).unwrap();
        assert!(barrier.from_stages.contains(Stage::COMPUTE_SHADER | Stage::TRANSFER));
        assert_eq!(barrier.from_access, Access::SHADER_WRITE | Access::TRANSFER_WRITE);
        // Layer 1.3.239 does not see a hazard of mesh shaders.
        assert_eq!(barrier.to_stages, Stage::ALL_COMMANDS);
        assert_eq!([read(tracker, Work::MeshGraphics, 2), read(tracker, Work::Compute, 1)], [None; 2]);
    }

    #[test]
    fn a_write_waits_for_readers_and_for_the_last_write() {
        let tracker = &mut Tracker::default();
        read(tracker, Work::Graphics, 1);
        let barrier = write(tracker, Work::Transfer, 1).unwrap();
        assert!(barrier.from_stages.contains(Stage::FRAGMENT_SHADER) && barrier.from_access.is_empty());
        let barrier = write(tracker, Work::Transfer, 1).unwrap();
        assert_eq!((barrier.from_stages, barrier.from_access), (Stage::TRANSFER, Access::TRANSFER_WRITE));
    }

    #[test]
    fn ray_queries_wait_for_the_structure_build() {
        let tracker = &mut Tracker::default();
        write(tracker, Work::StructureBuild, 1);
        let barrier = read(tracker, Work::Compute, 1).unwrap();
        assert_eq!(barrier.from_access, Access::ACCELERATION_STRUCTURE_WRITE_KHR);
        assert!(barrier.to_access.contains(Access::ACCELERATION_STRUCTURE_READ_KHR));
    }

    #[test]
    fn no_access_is_named_that_the_queue_or_the_device_lacks() {
        let absent = Access::INDEX_READ | Access::ACCELERATION_STRUCTURE_READ_KHR | Access::MEMORY_READ;
        assert!(!accesses_of(QueueKind::Compute, false).intersects(absent));
    }
}
