//! What the driver's compiler makes of each shader.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stages};

use super::passes::all_pipelines;
use super::passes::needs::PipelineNeeds;
use super::paths;
use super::renderer::open_device;
use super::state::RenderState;
use super::world::gpu_scene::Tracer;
use crate::gpu::adapter::Diagnostics;
use crate::gpu::device::Device;
use crate::gpu::executables::executables;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::uploads::Uploads;
use crate::settings::{Capability, SplatPath};
use crate::{Camera, DeviceInfo, Error, Result, Scene, Settings, Size, ValidationLog, Viewport};

/// The shaders that a device can run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShaderReport {
    /// The device that they were compiled for.
    pub device: DeviceInfo,
    /// The specialization constants that are on: any of `cutouts`, `plane`, `cut_sides` and `material_styles`.
    pub specialization: Vec<String>,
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
    /// `compute`, `vertex`, `mesh` or `fragment`.
    pub stage: &'static str,
    /// Registers, spills, occupancy, size and more, by the driver's own names. Empty where the driver reports none.
    pub statistics: BTreeMap<String, f64>,
    /// The driver's assembly and intermediate code, by its own names, if they were asked for.
    pub listings: BTreeMap<String, String>,
}

/// What [`shaders_for`] specializes the pipelines for, and what it reports.
#[derive(Clone, Copy)]
pub struct ShaderRequest<'a> {
    /// Decides whether there are cut-outs and styles of materials.
    pub scene: &'a Scene,
    /// With `size`, decides the kind of lattice.
    pub camera: Camera,
    /// Of the picture.
    pub size: Size,
    /// Whether to fill [`ShaderInfo::listings`]. It is an error if the driver cannot be asked for them.
    pub wants_listings: bool,
}

/// Compiles every pipeline that the device of the `[device]` settings can run. A shader that is in several is
/// described as it came out in the first. All are specialized as for a frame of the request.
pub fn shaders_for(settings: &Settings, request: ShaderRequest<'_>) -> Result<ShaderReport> {
    request.camera.validate()?;
    let device = open_device(settings)?;
    let adapter = &device.adapter;
    let has_statistics = adapter.diagnostics.contains(Diagnostics::EXECUTABLE_STATISTICS);
    let mut pipelines = Pipelines::new(&device, false)?;
    let needs = needs_of(&device, settings, request)?;
    pipelines.switches = needs.switches;
    if has_statistics {
        pipelines.flags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
    }
    if request.wants_listings {
        if !has_statistics {
            let lack = format!("assembly needs VK_KHR_pipeline_executable_properties, which {} lacks", adapter.name);
            return Err(Error::Unsupported(lack));
        }
        pipelines.flags |= vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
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
        let executables = if has_statistics { executables(&pipeline, pipelines.flags)? } else { Vec::new() };
        for shader in recipe.shaders() {
            let executable = executables.iter().find(|executable| executable.stages.contains(shader.stage));
            shaders.entry(shader.name).or_insert_with(|| ShaderInfo {
                name: shader.name,
                stage: stage_name(shader.stage),
                statistics: executable.map(|executable| executable.statistics.clone()).unwrap_or_default(),
                listings: executable.map(|executable| executable.listings.clone()).unwrap_or_default(),
            });
        }
    }
    let (shaders, validation_log) = (shaders.into_values().collect(), device.instance.log.clone());
    let specialization = needs.features.iter_names().map(|(name, _)| name.to_lowercase()).collect();
    Ok(ShaderReport { device: paths::describe(adapter), specialization, shaders, validation_log })
}

/// A frame is prepared and never recorded, so that this cannot disagree with the renderer.
fn needs_of(device: &Arc<Device>, settings: &Settings, request: ShaderRequest<'_>) -> Result<PipelineNeeds> {
    let mut uploads = Uploads::new(device, 1);
    let mut state = RenderState::new(&mut uploads, settings, request.size)?;
    state.load_scene(&mut uploads, request.scene)?;
    let viewport = Viewport::new(settings.view.apply(request.camera), request.size);
    Ok(state.prepare(&mut uploads, request.scene, &[viewport], 0.0)?[0].needs)
}

fn stage_name(stage: Stages) -> &'static str {
    match stage {
        Stages::VERTEX => "vertex",
        Stages::FRAGMENT => "fragment",
        Stages::MESH_EXT => "mesh",
        _ => "compute",
    }
}
