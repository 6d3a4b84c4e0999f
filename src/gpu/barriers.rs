//! Derives the barrier before each pass from what the passes say they read and write. Pure functions.
//!
//! Barriers are global: drivers flush and invalidate whole caches, so naming buffers would gain nothing.
//! Attachments are not tracked here; their render passes carry their dependencies.

use ash::vk::{AccessFlags as Access, PipelineStageFlags as Stage};

/// A buffer, or a group of buffers that are used together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resource(pub u8);

const MAX_RESOURCES: usize = 16;

/// The stages that a kind of pass runs in, and how it touches memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Transfer,
    Compute,
    Graphics,
    MeshGraphics,
    StructureBuild,
}

impl Work {
    fn stages(self) -> Stage {
        let graphics = Stage::DRAW_INDIRECT | Stage::FRAGMENT_SHADER;
        match self {
            Self::Transfer => Stage::TRANSFER,
            Self::Compute => Stage::DRAW_INDIRECT | Stage::COMPUTE_SHADER,
            Self::Graphics => graphics | Stage::VERTEX_INPUT | Stage::VERTEX_SHADER,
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
            Self::Compute | Self::MeshGraphics => shader,
            Self::Graphics => shader | Access::INDEX_READ | Access::VERTEX_ATTRIBUTE_READ,
            Self::StructureBuild => Access::ACCELERATION_STRUCTURE_READ_KHR | Access::SHADER_READ,
        }
    }
}

/// What a pass declares. A resource that it writes, it may also read.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub name: &'static str,
    pub work: Work,
    pub reads: &'static [Resource],
    pub writes: &'static [Resource],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Barrier {
    pub from_stages: Stage,
    pub from_access: Access,
    pub to_stages: Stage,
    pub to_access: Access,
}

impl Barrier {
    /// For the steps inside one pass.
    pub fn between(from: Work, to: Work) -> Self {
        Self {
            from_stages: from.stages(),
            from_access: from.writes(),
            to_stages: to.stages(),
            to_access: to.reads() | to.writes(),
        }
    }

    pub fn everything() -> Self {
        Self {
            from_stages: Stage::ALL_COMMANDS,
            from_access: Access::MEMORY_WRITE,
            to_stages: Stage::ALL_COMMANDS,
            to_access: Access::MEMORY_READ | Access::MEMORY_WRITE,
        }
    }

    /// A semaphore alone does not make the device's writes visible to the host.
    pub fn to_host() -> Self {
        Self { to_stages: Stage::HOST, to_access: Access::HOST_READ, ..Self::everything() }
    }
}

#[derive(Clone, Copy, Default)]
struct History {
    writer: Option<Work>,
    /// The stages that have waited for the writer.
    waited: Stage,
    readers: Stage,
}

/// The uses of each resource since the last barrier that covered everything.
#[derive(Clone, Default)]
pub struct Tracker([History; MAX_RESOURCES]);

impl Tracker {
    /// Notes the pass, and returns the barrier that must come before it, if any.
    pub fn barrier_before(&mut self, pass: &Pass) -> Option<Barrier> {
        let stages = pass.work.stages();
        let mut barrier =
            Barrier { to_stages: stages, to_access: pass.work.reads() | pass.work.writes(), ..Barrier::default() };
        for resource in pass.reads.iter().chain(pass.writes) {
            let history = &mut self.0[usize::from(resource.0)];
            if let Some(writer) = history.writer.filter(|_| !history.waited.contains(stages)) {
                barrier.from_stages |= writer.stages();
                barrier.from_access |= writer.writes();
                if writer == Work::StructureBuild {
                    barrier.to_access |= Access::ACCELERATION_STRUCTURE_READ_KHR;
                }
            }
            if pass.writes.contains(resource) {
                barrier.from_stages |= history.readers;
                *history = History { writer: Some(pass.work), ..History::default() };
            } else {
                history.waited |= stages;
                history.readers |= stages;
            }
        }
        (!barrier.from_stages.is_empty()).then_some(barrier)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: &[Resource] = &[Resource(0)];
    const B: &[Resource] = &[Resource(1)];

    fn pass(work: Work, reads: &'static [Resource], writes: &'static [Resource]) -> Pass {
        Pass { name: "test", work, reads, writes }
    }

    #[test]
    fn each_stage_waits_once_for_a_write() {
        let mut tracker = Tracker::default();
        assert_eq!(tracker.barrier_before(&pass(Work::Compute, &[], A)), None);
        assert_eq!(tracker.barrier_before(&pass(Work::Compute, &[], B)), None);
        let barrier = tracker.barrier_before(&pass(Work::Graphics, A, &[])).unwrap();
        assert!(barrier.from_stages.contains(Stage::COMPUTE_SHADER) && barrier.from_access == Access::SHADER_WRITE);
        assert!(barrier.to_stages.contains(Stage::DRAW_INDIRECT | Stage::VERTEX_SHADER));
        assert_eq!(tracker.barrier_before(&pass(Work::Graphics, A, &[])), None);
        // The validation layer does not see this one.
        let barrier = tracker.barrier_before(&pass(Work::MeshGraphics, A, &[])).unwrap();
        assert!(barrier.to_stages.contains(Stage::TASK_SHADER_EXT | Stage::MESH_SHADER_EXT));
    }

    #[test]
    fn a_write_waits_for_readers_and_for_the_last_write() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(&pass(Work::Graphics, A, &[]));
        let barrier = tracker.barrier_before(&pass(Work::Transfer, &[], A)).unwrap();
        assert!(barrier.from_stages.contains(Stage::FRAGMENT_SHADER) && barrier.from_access.is_empty());
        let barrier = tracker.barrier_before(&pass(Work::Transfer, &[], A)).unwrap();
        assert_eq!((barrier.from_stages, barrier.from_access), (Stage::TRANSFER, Access::TRANSFER_WRITE));
    }

    #[test]
    fn ray_queries_wait_for_the_structure_build() {
        let mut tracker = Tracker::default();
        tracker.barrier_before(&pass(Work::StructureBuild, &[], A));
        let barrier = tracker.barrier_before(&pass(Work::Compute, A, &[])).unwrap();
        assert_eq!(barrier.from_access, Access::ACCELERATION_STRUCTURE_WRITE_KHR);
        assert!(barrier.to_access.contains(Access::ACCELERATION_STRUCTURE_READ_KHR));
    }
}
