//! Choosing a device and its queues. Pure functions.

use ash::vk;

use super::adapter::Adapter;
use crate::{Error, Result};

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

/// The device that `wanted` names by index or by a part of its name, or else the best of those that are fit.
/// `missing` tells what a device lacks.
pub fn choose_adapter<'a>(
    adapters: &'a [Adapter],
    wanted: Option<&str>,
    missing: impl Fn(&Adapter) -> Vec<String>,
) -> Result<&'a Adapter> {
    let is_wanted = |adapter: &&Adapter| match wanted.map(|wanted| wanted.parse::<usize>().map_err(|_| wanted)) {
        None => true,
        Some(Ok(index)) if index < adapters.len() => adapter.index == index,
        // A larger number may be a model, as in "4090".
        Some(Ok(number)) => number >= 100 && adapter.name.contains(&number.to_string()),
        Some(Err(name)) => adapter.name.to_lowercase().contains(&name.to_lowercase()),
    };
    let candidates: Vec<_> = adapters.iter().filter(is_wanted).collect();
    if candidates.is_empty() {
        let names: Vec<_> = adapters.iter().map(|adapter| format!("{}: {}", adapter.index, adapter.name)).collect();
        let wanted = wanted.unwrap_or_default();
        return Err(Error::Unsupported(format!("no device matches \"{wanted}\"; there are {}", names.join(", "))));
    }
    let fit = candidates.iter().filter(|adapter| missing(adapter).is_empty());
    let best = fit.min_by_key(|adapter| (rank(adapter.kind), std::cmp::Reverse(adapter.local_memory)));
    best.copied().ok_or_else(|| {
        let lacks = |adapter: &&Adapter| format!("{} lacks {}", adapter.name, missing(adapter).join(", "));
        let reasons: Vec<_> = candidates.iter().map(lacks).collect();
        Error::Unsupported(format!("no Vulkan device is fit: {}", reasons.join("; ")))
    })
}

fn rank(kind: vk::PhysicalDeviceType) -> u32 {
    match kind {
        vk::PhysicalDeviceType::DISCRETE_GPU => 0,
        vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
        vk::PhysicalDeviceType::VIRTUAL_GPU => 2,
        _ => 3,
    }
}

#[cfg(test)]
mod tests {
    use super::super::typical;
    use super::*;

    fn lacks(adapter: &Adapter) -> Vec<String> {
        adapter.missing_features.iter().map(ToString::to_string).collect()
    }

    fn system() -> Vec<Adapter> {
        let adapters = [typical::lavapipe(), typical::intel(), typical::amd(), typical::nvidia()];
        adapters.into_iter().enumerate().map(|(index, adapter)| Adapter { index, ..adapter }).collect()
    }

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

    #[test]
    fn the_best_device_is_the_fit_discrete_one_with_the_most_memory() {
        let mut adapters = system();
        assert_eq!(choose_adapter(&adapters, None, lacks).unwrap().index, 3);
        adapters[3].missing_features.push("multiview");
        assert_eq!(choose_adapter(&adapters, None, lacks).unwrap().index, 2);
        assert_eq!(choose_adapter(&adapters[..2], None, lacks).unwrap().index, 1);
    }

    #[test]
    fn a_device_that_was_asked_for_is_never_swapped() {
        let mut adapters = system();
        for (wanted, index) in [("0", 0), ("radeon", 2), ("4070", 3)] {
            assert_eq!(choose_adapter(&adapters, Some(wanted), lacks).unwrap().index, index);
        }
        assert!(choose_adapter(&adapters, Some("7"), lacks).unwrap_err().to_string().contains("0: llvmpipe"));
        adapters[1].missing_features.push("multiview");
        assert!(choose_adapter(&adapters, Some("intel"), lacks).unwrap_err().to_string().contains("lacks multiview"));
    }
}
