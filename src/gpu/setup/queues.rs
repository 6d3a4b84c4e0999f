//! Choosing queue families. Pure functions.

use ash::vk;

use crate::QueueKind;

/// The two families that the renderer submits to. They are the same where no compute queue is dedicated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QueueFamilies {
    pub graphics: u32,
    pub compute: u32,
}

impl QueueFamilies {
    pub fn choose(families: &[vk::QueueFamilyProperties]) -> Option<Self> {
        let both = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let find =
            |flags| families.iter().position(|family| family.queue_count > 0 && family.queue_flags & both == flags);
        let graphics = find(both)? as u32;
        Some(Self { graphics, compute: find(vk::QueueFlags::COMPUTE).map_or(graphics, |family| family as u32) })
    }

    pub fn of(self, queue: QueueKind) -> u32 {
        if queue == QueueKind::Compute { self.compute } else { self.graphics }
    }

    pub fn are_distinct(self) -> bool {
        self.graphics != self.compute
    }

    pub fn distinct(self) -> Vec<u32> {
        if self.are_distinct() { vec![self.graphics, self.compute] } else { vec![self.graphics] }
    }

    /// What both queues use is shared concurrently: the probes' buffers cross over twice a frame, and an
    /// ownership transfer each way would cost more than it saves.
    pub fn sharing(self) -> vk::SharingMode {
        if self.are_distinct() { vk::SharingMode::CONCURRENT } else { vk::SharingMode::EXCLUSIVE }
    }
}

#[cfg(test)]
mod tests {
    use super::super::adapter::Adapter;
    use super::super::typical;
    use super::*;

    #[test]
    fn shading_goes_to_a_family_with_compute_and_no_graphics() {
        let choose = |adapter: Adapter| QueueFamilies::choose(&adapter.families).unwrap();
        assert_eq!(choose(typical::nvidia()), QueueFamilies { graphics: 0, compute: 2 });
        assert_eq!(choose(typical::amd()), QueueFamilies { graphics: 0, compute: 1 });
        assert_eq!(choose(typical::intel()), QueueFamilies { graphics: 0, compute: 0 });
        assert_eq!(QueueFamilies::choose(&typical::nvidia().families[1..]), None);

        assert_eq!(choose(typical::nvidia()).sharing(), vk::SharingMode::CONCURRENT);
        assert_eq!(choose(typical::nvidia()).distinct(), [0, 2]);
        assert_eq!(choose(typical::minimum()).sharing(), vk::SharingMode::EXCLUSIVE);
        assert_eq!(choose(typical::minimum()).distinct(), [0]);
    }
}
