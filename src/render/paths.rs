//! What the renderer needs of a device, and which paths it takes on one. Pure functions.

use std::collections::BTreeMap;

use ash::vk;

use super::shaders;
use crate::gpu::adapter::{Adapter, Diagnostics};
use crate::gpu::queues::QueueFamilies;
use crate::settings::{Capability, ComputeWorkgroup, MeshWorkgroup, Queues, ShadowPath, SplatPath};
use crate::spirv::interface::{Descriptor, ResourceUse, Route};
use crate::{DeviceInfo, Error, Paths, Result, Settings};

/// The most that any shader binds.
fn storage_buffers() -> usize {
    let is_storage = |used: &&ResourceUse| matches!(used.route, Route::Binding(_, Descriptor::StorageBuffer));
    shaders::ALL.iter().map(|shader| shader.bound.uses.iter().filter(is_storage).count()).max().unwrap_or(0)
}

/// What a device lacks to run the renderer at all.
pub fn missing(adapter: &Adapter) -> Vec<String> {
    if adapter.api_version < vk::API_VERSION_1_2 {
        return vec!["Vulkan 1.2".into()];
    }
    let mut missing: Vec<_> = adapter.missing_features.iter().map(ToString::to_string).collect();
    if QueueFamilies::choose(&adapter.families).is_none() {
        missing.push("a queue for graphics and compute".into());
    }
    if (adapter.limits.max_per_stage_descriptor_storage_buffers as usize) < storage_buffers() {
        missing.push(format!("{} storage buffers in a shader stage", storage_buffers()));
    }
    missing
}

/// Resolves each `auto`, and refuses a path that was named and that the device lacks.
pub fn choose(adapter: &Adapter, settings: &Settings) -> Result<Paths> {
    let require = |option: String, capability| {
        let lack = format!("{option} needs {capability}, which {} lacks or a setting hides", adapter.name);
        if adapter.has(capability) { Ok(()) } else { Err(Error::Unsupported(lack)) }
    };
    match settings.splat {
        SplatPath::Mesh => require("the mesh splat path".into(), Capability::MeshShader)?,
        SplatPath::Compute => require("the compute splat path".into(), Capability::Atomics64)?,
        SplatPath::Auto | SplatPath::Instanced => {}
    }
    if settings.shadows == ShadowPath::RayQuery {
        require("the ray-query shadow path".into(), Capability::RayQuery)?;
    }
    if settings.debug.pipeline_statistics {
        require("counting by pass".into(), Capability::Timestamps)?;
        if !adapter.diagnostics.contains(Diagnostics::PIPELINE_STATISTICS) {
            return Err(Error::Unsupported(format!("{} has no pipeline statistics", adapter.name)));
        }
    }

    let mut paths = Paths {
        splat: settings.splat,
        shadows: settings.shadows,
        queues: settings.queues,
        mesh_workgroup: match settings.workgroups.mesh {
            MeshWorkgroup::Auto => MeshWorkgroup::Tile,
            named => named,
        },
        compute_workgroup: match settings.workgroups.compute {
            ComputeWorkgroup::Auto => ComputeWorkgroup::Tile,
            named => named,
        },
        reasons: Vec::new(),
    };
    if paths.splat == SplatPath::Auto {
        paths.splat = auto_splat(adapter).explain("splat", &mut paths.reasons);
    }
    if paths.shadows == ShadowPath::Auto {
        paths.shadows = auto_shadows(adapter).explain("shadows", &mut paths.reasons);
    }
    if paths.queues == Queues::Auto {
        paths.queues = auto_queues(adapter).explain("queues", &mut paths.reasons);
    }
    Ok(paths)
}

/// The compute rasterizer's limit on the side of a quad, in pixels, or 0 on the other paths.
pub fn small_quad_pixels(adapter: &Adapter, paths: &Paths, settings: &Settings) -> f32 {
    /// Beyond this, one thread holds up its subgroup for longer than the hardware rasterizer would take.
    const ON_GPU: u32 = 8;
    /// A CPU has no faster hardware to hand over to.
    const ON_CPU: u32 = 32;
    let pixels = match settings.debug.small_quad {
        _ if paths.splat != SplatPath::Compute => 0,
        0 if adapter.is_cpu() => ON_CPU,
        0 => ON_GPU,
        chosen => chosen,
    };
    pixels as f32
}

struct Choice<T>(T, &'static str);

impl<T: std::fmt::Display> Choice<T> {
    fn explain(self, topic: &str, reasons: &mut Vec<String>) -> T {
        reasons.push(format!("{topic}: {}, because {}", self.0, self.1));
        self.0
    }
}

// The choices for a CPU come from measurements on lavapipe, and are kept apart from those for hardware.

fn auto_splat(adapter: &Adapter) -> Choice<SplatPath> {
    match (adapter.is_cpu(), adapter.has(Capability::Atomics64), adapter.has(Capability::MeshShader)) {
        (true, true, _) => Choice(SplatPath::Compute, "it is the fastest on a CPU"),
        (true, false, _) => {
            Choice(SplatPath::Instanced, "there are no 64-bit atomics, and mesh shaders are slower on a CPU")
        }
        (false, _, true) => Choice(SplatPath::Mesh, "the device has mesh shaders"),
        (false, _, false) => Choice(SplatPath::Instanced, "the device has no mesh shaders"),
    }
}

fn auto_shadows(adapter: &Adapter) -> Choice<ShadowPath> {
    match (adapter.has(Capability::RayQuery), adapter.is_cpu()) {
        (false, _) => Choice(ShadowPath::Software, "the device has no ray queries"),
        (true, true) => Choice(ShadowPath::Software, "ray queries are slower on a CPU"),
        (true, false) => Choice(ShadowPath::RayQuery, "the device has ray queries"),
    }
}

fn auto_queues(adapter: &Adapter) -> Choice<Queues> {
    if adapter.has(Capability::ComputeQueue) {
        Choice(Queues::Split, "the device has a dedicated compute queue")
    } else {
        Choice(Queues::Single, "the device has no dedicated compute queue")
    }
}

pub fn describe(adapter: &Adapter) -> DeviceInfo {
    let version = adapter.api_version;
    let family = |family: &vk::QueueFamilyProperties| {
        let uses = format!("{:?}", family.queue_flags).to_lowercase().replace(" |", ",");
        format!("{} × {uses}; {} timestamp bits", family.queue_count, family.timestamp_valid_bits)
    };
    let missing = missing(adapter);
    DeviceInfo {
        index: adapter.index,
        name: adapter.name.clone(),
        kind: match adapter.kind {
            vk::PhysicalDeviceType::DISCRETE_GPU => "discrete",
            vk::PhysicalDeviceType::INTEGRATED_GPU => "integrated",
            vk::PhysicalDeviceType::VIRTUAL_GPU => "virtual",
            vk::PhysicalDeviceType::CPU => "cpu",
            _ => "other",
        },
        driver: adapter.driver.clone(),
        vulkan: format!(
            "{}.{}.{}",
            vk::api_version_major(version),
            vk::api_version_minor(version),
            vk::api_version_patch(version)
        ),
        queue_families: adapter.families.iter().map(family).collect(),
        limits: limits_of(adapter),
        capabilities: adapter.capabilities.clone(),
        paths: choose(adapter, &Settings::default()).ok().filter(|_| missing.is_empty()),
        missing,
    }
}

fn limits_of(adapter: &Adapter) -> BTreeMap<&'static str, u64> {
    let limits = &adapter.limits;
    BTreeMap::from([
        ("deviceLocalHeapSize", adapter.local_memory),
        ("maxComputeSharedMemorySize", limits.max_compute_shared_memory_size.into()),
        ("maxComputeWorkGroupCount", limits.max_compute_work_group_count.into_iter().min().unwrap_or(0).into()),
        ("maxComputeWorkGroupInvocations", limits.max_compute_work_group_invocations.into()),
        ("maxDrawIndirectCount", limits.max_draw_indirect_count.into()),
        ("maxFramebufferHeight", limits.max_framebuffer_height.into()),
        ("maxFramebufferWidth", limits.max_framebuffer_width.into()),
        ("maxImageDimension2D", limits.max_image_dimension2_d.into()),
        ("maxMemoryAllocationCount", limits.max_memory_allocation_count.into()),
        ("maxPerStageDescriptorStorageBuffers", limits.max_per_stage_descriptor_storage_buffers.into()),
        ("maxPerStageDescriptorUpdateAfterBindSampledImages", adapter.max_textures.into()),
        ("maxPushConstantsSize", limits.max_push_constants_size.into()),
        ("maxStorageBufferRange", limits.max_storage_buffer_range.into()),
        ("maxUniformBufferRange", limits.max_uniform_buffer_range.into()),
        ("minAccelerationStructureScratchOffsetAlignment", adapter.scratch_alignment.into()),
        ("mipmapPrecisionBits", limits.mipmap_precision_bits.into()),
        ("nonCoherentAtomSize", limits.non_coherent_atom_size),
        ("subPixelPrecisionBits", limits.sub_pixel_precision_bits.into()),
        ("subTexelPrecisionBits", limits.sub_texel_precision_bits.into()),
        ("subgroupSize", adapter.subgroup_size.into()),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::typical;

    fn auto(adapter: &Adapter) -> String {
        let paths = describe(adapter).paths.unwrap();
        assert_eq!(paths.reasons.len(), 3);
        format!("{} {} {}", paths.splat, paths.shadows, paths.queues)
    }

    #[test]
    fn auto_takes_what_hardware_has_and_what_is_fast_on_a_cpu() {
        assert_eq!(auto(&typical::nvidia()), "mesh ray-query split");
        assert_eq!(auto(&typical::amd()), "mesh ray-query split");
        assert_eq!(auto(&typical::intel()), "instanced software single");
        assert_eq!(auto(&typical::lavapipe()), "compute software single");
        assert_eq!(auto(&typical::nvidia().hiding(&[Capability::BufferDeviceAddress])), "mesh software split");
        assert_eq!(auto(&typical::nvidia().hiding(Capability::ALL)), "instanced software single");
    }

    #[test]
    fn a_gpu_leaves_more_quads_to_its_rasterizer_than_a_cpu() {
        let settings = Settings { splat: SplatPath::Compute, ..Settings::default() };
        let limit = |adapter| small_quad_pixels(&adapter, &choose(&adapter, &settings).unwrap(), &settings);
        assert_eq!([typical::amd(), typical::lavapipe()].map(limit), [8.0, 32.0]);
    }

    #[test]
    fn a_named_path_that_is_missing_is_an_error() {
        for setting in ["splat=mesh", "splat=compute", "shadows=ray-query"] {
            let mut settings = Settings::default();
            settings.set(setting).unwrap();
            assert!(choose(&typical::amd(), &settings).is_ok());
            assert!(choose(&typical::intel(), &settings).unwrap_err().to_string().contains("Intel"));
        }
    }

    #[test]
    fn an_unfit_device_says_what_it_lacks() {
        assert_eq!(missing(&typical::minimum()), [format!("{} storage buffers in a shader stage", storage_buffers())]);
        assert!(storage_buffers() <= 27, "the docs promise that 27 are enough");
        assert_eq!(missing(&Adapter { api_version: vk::API_VERSION_1_1, ..typical::amd() }), ["Vulkan 1.2"]);
    }
}
