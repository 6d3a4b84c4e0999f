//! Derives the barrier before each command from what the commands read and write. Pure functions.
//!
//! Barriers are global: drivers flush and invalidate whole caches, so naming buffers would gain nothing.
//! Attachments are not tracked here; their render passes carry their dependencies.

use std::collections::HashMap;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

/// What one command does with one buffer, image or acceleration structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Touch {
    resource: (vk::ObjectType, u64),
    /// What is written may also be read.
    is_write: bool,
    /// Read before any shader runs, so a later write need not wait for the shaders.
    is_arguments: bool,
}

impl Touch {
    pub fn new<T: vk::Handle>(resource: T, is_write: bool) -> Self {
        Self { resource: (T::TYPE, resource.as_raw()), is_write, is_arguments: false }
    }

    pub fn read(resource: impl vk::Handle) -> Self {
        Self::new(resource, false)
    }

    pub fn write(resource: impl vk::Handle) -> Self {
        Self::new(resource, true)
    }

    /// A read by an indirect command.
    pub fn arguments(resource: impl vk::Handle) -> Self {
        Self { is_arguments: true, ..Self::read(resource) }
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
            Self::MeshGraphics => graphics | Stage::TASK_SHADER_EXT | Stage::MESH_SHADER_EXT,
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

    fn reads(self) -> Access {
        let shader = Access::INDIRECT_COMMAND_READ | Access::UNIFORM_READ | Access::SHADER_READ;
        match self {
            Self::Transfer => Access::TRANSFER_READ,
            Self::Compute => shader,
            Self::Graphics | Self::MeshGraphics => shader | Access::INDEX_READ,
            Self::StructureBuild => Access::ACCELERATION_STRUCTURE_READ_KHR | Access::SHADER_READ,
        }
    }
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
    pub fn to_host() -> Self {
        Self {
            from_stages: Stage::TRANSFER,
            from_access: Access::TRANSFER_WRITE,
            to_stages: Stage::HOST,
            to_access: Access::HOST_READ,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct History {
    writer: Option<Work>,
    /// The stages that have waited for the writer.
    after_write: Stage,
    readers: Stage,
    /// The stages that have waited for all the readers.
    after_reads: Stage,
}

/// The uses of each resource since the last barrier that covered everything, which may be many frames ago.
#[derive(Default)]
pub struct Tracker(HashMap<(vk::ObjectType, u64), History>);

impl Tracker {
    /// Whether so many resources have come and gone that a barrier for everything is cheaper than remembering them.
    pub fn is_crowded(&self) -> bool {
        self.0.len() > 256
    }

    /// Notes a command, and returns the barrier that must come before it, if any.
    pub fn barrier_before(&mut self, work: Work, touches: &[Touch]) -> Option<Barrier> {
        let barrier = self.barrier_for(work, touches);
        if let Some(barrier) = barrier {
            self.pass_through(barrier);
        }
        for touch in touches.iter().filter(|touch| !touch.is_write) {
            let history = self.0.entry(touch.resource).or_default();
            let stages = if touch.is_arguments { Stage::DRAW_INDIRECT } else { work.stages() };
            (history.readers, history.after_reads) = (history.readers | stages, Stage::empty());
        }
        for touch in touches.iter().filter(|touch| touch.is_write) {
            self.0.insert(touch.resource, History { writer: Some(work), ..History::default() });
        }
        barrier
    }

    fn barrier_for(&self, work: Work, touches: &[Touch]) -> Option<Barrier> {
        let stages = work.stages();
        let mut barrier = Barrier { to_stages: stages, to_access: work.reads() | work.writes(), ..Barrier::default() };
        for touch in touches {
            let Some(history) = self.0.get(&touch.resource) else { continue };
            if let Some(writer) = history.writer.filter(|_| !history.after_write.contains(stages)) {
                barrier.from_stages |= writer.stages();
                barrier.from_access |= writer.writes();
                if writer == Work::StructureBuild && work != Work::Transfer {
                    barrier.to_access |= Access::ACCELERATION_STRUCTURE_READ_KHR;
                }
            }
            if touch.is_write && !history.after_reads.contains(stages) {
                barrier.from_stages |= history.readers;
            }
        }
        (!barrier.from_stages.is_empty()).then_some(barrier)
    }

    /// A global barrier covers every resource, not only the one that needed it.
    fn pass_through(&mut self, barrier: Barrier) {
        let covers =
            |work: Work| barrier.from_stages.contains(work.stages()) && barrier.from_access.contains(work.writes());
        for history in self.0.values_mut() {
            if history.writer.is_some_and(covers) {
                history.after_write |= barrier.to_stages;
            }
            if barrier.from_stages.contains(history.readers) {
                history.after_reads |= barrier.to_stages;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Handle;

    use super::*;

    fn read(buffer: u64) -> [Touch; 1] {
        [Touch::read(vk::Buffer::from_raw(buffer))]
    }

    fn write(buffer: u64) -> [Touch; 1] {
        [Touch::write(vk::Buffer::from_raw(buffer))]
    }

    #[test]
    fn each_stage_waits_once_for_a_write() {
        let mut tracker = Tracker::default();
        assert_eq!(tracker.barrier_before(Work::Compute, &write(1)), None);
        assert_eq!(tracker.barrier_before(Work::Compute, &write(2)), None);
        let barrier = tracker.barrier_before(Work::Graphics, &read(1)).unwrap();
        assert!(barrier.from_stages.contains(Stage::COMPUTE_SHADER) && barrier.from_access == Access::SHADER_WRITE);
        assert!(barrier.to_stages.contains(Stage::DRAW_INDIRECT | Stage::VERTEX_SHADER));
        assert_eq!(tracker.barrier_before(Work::Graphics, &read(1)), None);
        // Layer 1.3.239 does not see this one.
        let barrier = tracker.barrier_before(Work::MeshGraphics, &read(1)).unwrap();
        assert!(barrier.to_stages.contains(Stage::TASK_SHADER_EXT | Stage::MESH_SHADER_EXT));
    }

    #[test]
    fn a_barrier_settles_earlier_writes_of_its_kind_and_no_others() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(Work::Transfer, &write(1));
        tracker.barrier_before(Work::Compute, &write(2));
        tracker.barrier_before(Work::Compute, &write(3));
        assert!(tracker.barrier_before(Work::Compute, &[read(2)[0], write(4)[0]]).is_some());
        assert_eq!(tracker.barrier_before(Work::Compute, &read(3)), None);
        assert_eq!(tracker.barrier_before(Work::Compute, &read(1)).unwrap().from_access, Access::TRANSFER_WRITE);
        assert_eq!(tracker.barrier_before(Work::Compute, &read(4)).unwrap().from_access, Access::SHADER_WRITE);
    }

    #[test]
    fn a_write_waits_for_readers_and_for_the_last_write() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(Work::Graphics, &read(1));
        let barrier = tracker.barrier_before(Work::Transfer, &write(1)).unwrap();
        assert!(barrier.from_stages.contains(Stage::FRAGMENT_SHADER) && barrier.from_access.is_empty());
        let barrier = tracker.barrier_before(Work::Transfer, &write(1)).unwrap();
        assert_eq!((barrier.from_stages, barrier.from_access), (Stage::TRANSFER, Access::TRANSFER_WRITE));
    }

    #[test]
    fn the_next_frame_culls_without_waiting_for_the_fragments_of_the_last() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(Work::Compute, &write(1));
        tracker.barrier_before(Work::Graphics, &[Touch::arguments(vk::Buffer::from_raw(1)), read(2)[0]]);
        let barrier = tracker.barrier_before(Work::Compute, &write(1)).unwrap();
        assert!(barrier.from_stages.contains(Stage::DRAW_INDIRECT));
        assert!(!barrier.from_stages.intersects(Stage::FRAGMENT_SHADER | Stage::ALL_COMMANDS));
        let barrier = tracker.barrier_before(Work::Compute, &write(2)).unwrap();
        assert!(barrier.from_stages.contains(Stage::FRAGMENT_SHADER));
    }

    #[test]
    fn ray_queries_wait_for_the_structure_build() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(Work::StructureBuild, &write(1));
        let barrier = tracker.barrier_before(Work::Compute, &read(1)).unwrap();
        assert_eq!(barrier.from_access, Access::ACCELERATION_STRUCTURE_WRITE_KHR);
        assert!(barrier.to_access.contains(Access::ACCELERATION_STRUCTURE_READ_KHR));
    }
}
