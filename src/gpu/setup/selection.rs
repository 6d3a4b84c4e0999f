//! Choosing a device.

use std::cmp::Reverse;

use ash::vk;

use super::adapter::Adapter;
use crate::{Error, Result};

/// The device that `wanted` names by index or by a part of its name, or else the best of those that are fit.
/// `missing` tells what a device lacks. Each better device that is unfit gets a warning.
pub fn choose_adapter<'a>(
    adapters: &'a [Adapter],
    wanted: Option<&str>,
    missing: impl Fn(&Adapter) -> Vec<String>,
) -> Result<&'a Adapter> {
    let choice = choose(adapters, wanted, missing)?;
    choice.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(choice.adapter)
}

#[derive(Debug)]
struct Choice<'a> {
    adapter: &'a Adapter,
    warnings: Vec<String>,
}

fn choose<'a>(
    adapters: &'a [Adapter],
    wanted: Option<&str>,
    missing: impl Fn(&Adapter) -> Vec<String>,
) -> Result<Choice<'a>> {
    let is_wanted = |adapter: &&Adapter| match wanted.map(|wanted| wanted.parse::<usize>().map_err(|_| wanted)) {
        None => true,
        Some(Ok(index)) if index < adapters.len() => adapter.index == index,
        // A larger number may be a model, as in "4090".
        Some(Ok(number)) => number >= 100 && adapter.name.contains(&number.to_string()),
        Some(Err(name)) => adapter.name.to_lowercase().contains(&name.to_lowercase()),
    };
    let mut candidates: Vec<_> = adapters.iter().filter(is_wanted).collect();
    if candidates.is_empty() {
        let names: Vec<_> = adapters.iter().map(|adapter| format!("{}: {}", adapter.index, adapter.name)).collect();
        let wanted = wanted.unwrap_or_default();
        return Err(Error::Unsupported(format!("no device matches \"{wanted}\"; there are {}", names.join(", "))));
    }
    // A translation layer lists the same GPU as its native driver does, perhaps with more memory.
    candidates.sort_by_key(|it| (it.is_cpu(), it.is_layered, rank(it.kind), Reverse(it.local_memory)));
    let mut unfit = Vec::new();
    for adapter in candidates {
        let lacks = missing(adapter);
        if lacks.is_empty() {
            let slowly = if adapter.is_cpu() { ", which runs on the CPU and is far slower" } else { "" };
            let warning = |reason| format!("{reason}; drawing on {} instead{slowly}", adapter.name);
            return Ok(Choice { adapter, warnings: unfit.iter().map(warning).collect() });
        }
        unfit.push(format!("{} lacks {}", adapter.name, lacks.join(", ")));
    }
    Err(Error::Unsupported(format!("no Vulkan device is fit: {}", unfit.join("; "))))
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
    fn the_best_device_is_the_fit_discrete_one_with_the_most_memory() {
        let mut adapters = system();
        assert_eq!(choose_adapter(&adapters, None, lacks).unwrap().index, 3);
        adapters[3].missing_features.push("multiview");
        assert_eq!(choose_adapter(&adapters, None, lacks).unwrap().index, 2);
        assert_eq!(choose_adapter(&adapters[..2], None, lacks).unwrap().index, 1);
    }

    #[test]
    fn a_native_driver_wins_over_a_translation_layer_and_that_over_the_cpu() {
        let dozen =
            Adapter { name: "Direct3D12".into(), is_layered: true, local_memory: u64::MAX, ..typical::nvidia() };
        let best = |other: Adapter| choose_adapter(&[dozen.clone(), other], None, lacks).unwrap().is_layered;
        assert_eq!([typical::nvidia(), typical::intel(), typical::lavapipe()].map(best), [false, false, true]);
    }

    #[test]
    fn an_unfit_gpu_that_is_passed_over_is_named_with_what_it_lacks() {
        let mut adapters = system();
        adapters[1].missing_features.push("multiview");
        assert_eq!(choose(&adapters, None, lacks).unwrap().warnings, [""; 0]);
        assert_eq!(choose(&adapters[..2], Some("llvmpipe"), lacks).unwrap().warnings, [""; 0]);
        assert_eq!(
            choose(&adapters[..2], None, lacks).unwrap().warnings,
            [
                "Intel Iris Xe Graphics lacks multiview; drawing on llvmpipe instead, which runs on the CPU and is far slower"
            ]
        );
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
