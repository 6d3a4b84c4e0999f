//! What the driver's compiler makes of each shader.

use std::collections::BTreeMap;

use ash::vk::{self, ShaderStageFlags as Stages};

use super::gpu_scene::Tracer;
use super::passes::all_pipelines;
use super::paths;
use super::renderer::open_device;
use super::shaders::constants::FeatureFlags;
use crate::gpu::adapter::Diagnostics;
use crate::gpu::executables::executables;
use crate::gpu::pipelines::Pipelines;
use crate::settings::{Capability, SplatPath};
use crate::{DeviceInfo, Result, Settings, ValidationLog};

/// The shaders that a device can run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShaderReport {
    /// The device that they were compiled for.
    pub device: DeviceInfo,
    /// In the order of their names.
    pub shaders: Vec<ShaderInfo>,
    /// What the validation layer said, if the settings asked for it.
    pub validation_log: ValidationLog,
}

/// One compiled shader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShaderInfo {
    /// Its file, and the macro of its variant.
    pub name: &'static str,
    /// `compute`, `vertex`, `task`, `mesh` or `fragment`.
    pub stage: &'static str,
    /// Registers, spills, occupancy, size and more, by the driver's own names. Empty where the driver reports none.
    pub statistics: BTreeMap<String, f64>,
}

/// Compiles every pipeline that the device of the `[device]` settings can run. A shader that is in several is
/// described as it came out in the first. All are specialized as for the built-in scene.
pub fn shaders(settings: &Settings) -> Result<ShaderReport> {
    let device = open_device(settings)?;
    let adapter = &device.adapter;
    let has_statistics = adapter.diagnostics.contains(Diagnostics::EXECUTABLE_STATISTICS);
    let mut pipelines = Pipelines::new(&device, false)?;
    pipelines.switches = FeatureFlags::CUTOUTS.bits();
    if has_statistics {
        pipelines.flags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
    }
    let optional = [(SplatPath::Mesh, Capability::MeshShader), (SplatPath::Compute, Capability::Atomics64)];
    let optional = optional.into_iter().filter_map(|(path, need)| adapter.has(need).then_some(path));
    let splat_paths: Vec<_> = [SplatPath::Instanced].into_iter().chain(optional).collect();
    let tracers = &[Tracer::Bvh, Tracer::RayQuery][..1 + usize::from(adapter.has(Capability::RayQuery))];

    let recipes = all_pipelines(&splat_paths, tracers);
    for compiled in pipelines.compile_missing(recipes.clone()) {
        pipelines.add(compiled?);
    }
    let mut shaders = BTreeMap::new();
    for recipe in recipes {
        let pipeline = pipelines.get(&recipe)?;
        let executables = if has_statistics { executables(&pipeline)? } else { Vec::new() };
        for shader in recipe.shaders() {
            let executable = executables.iter().find(|executable| executable.stages.contains(shader.stage));
            let statistics = executable.map(|executable| executable.statistics.clone()).unwrap_or_default();
            shaders.entry(shader.name).or_insert(ShaderInfo {
                name: shader.name,
                stage: stage_name(shader.stage),
                statistics,
            });
        }
    }
    let (shaders, validation_log) = (shaders.into_values().collect(), device.instance.log.clone());
    Ok(ShaderReport { device: paths::describe(adapter), shaders, validation_log })
}

fn stage_name(stage: Stages) -> &'static str {
    match stage {
        Stages::VERTEX => "vertex",
        Stages::FRAGMENT => "fragment",
        Stages::TASK_EXT => "task",
        Stages::MESH_EXT => "mesh",
        _ => "compute",
    }
}
