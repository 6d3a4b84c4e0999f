//! What the renderer reports about frames and devices.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::Serialize;

use crate::settings::{Capability, ComputeWorkgroup, MeshWorkgroup, Queues, ShadowPath, SplatPath};

/// The cost of one finished frame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// The frame's number, from 0.
    pub frame: u64,
    /// Time spent planning and recording, without submitting or waiting for the device.
    pub cpu_ms: f64,
    /// The part of `cpu_ms` that poses the scene, plans the probes and compiles any missing pipeline.
    pub plan_ms: f64,
    /// The rest of `cpu_ms`, which records commands.
    pub record_ms: f64,
    /// Time spent handing the commands to the queues, without presenting. 0 in a host.
    pub submit_ms: f64,
    /// Time spent before planning, waiting for an earlier frame to finish and reading its results.
    pub wait_ms: f64,
    /// When planning began. Recording and submitting follow with no gap.
    pub started: Option<Instant>,
    /// On the GPU, from the start of the first pass to the end of the last. `None` where `passes` is empty.
    pub gpu_ms: Option<f64>,
    /// GPU time per pass, in the order recorded. Empty with no timestamps, and for a frame that ran no pass.
    pub passes: Vec<PassTime>,
    /// The work done.
    pub counters: Counters,
    /// Whether two probes were crossfading.
    pub in_transition: bool,
    /// Blocks of device memory bound to buffers and images for this frame. 0 in a steady frame.
    pub allocations: u64,
    /// Pipelines compiled for this frame. 0 in a steady frame.
    pub pipelines_compiled: u64,
}

/// When one pass ran on the GPU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassTime {
    /// The pass's label. A pass may run more than once in a frame.
    pub name: &'static str,
    /// The label that it is nested under.
    pub group: Option<&'static str>,
    /// The queue that it was submitted to.
    pub queue: QueueKind,
    /// Its start on the GPU's clock, counted from the renderer's first frame.
    pub start_ms: f64,
    /// How long it took.
    pub duration_ms: f64,
    /// Its start on the host's clock, where the device has calibrated timestamps.
    pub started: Option<Instant>,
    /// The device's counts of primitives and invocations, with `debug.pipeline_statistics`.
    pub statistics: BTreeMap<&'static str, u64>,
}

impl PassTime {
    /// From the first start to the last end. Passes on two queues may overlap, so this is not their sum.
    pub(crate) fn span_ms(passes: &[Self]) -> Option<f64> {
        let start = passes.iter().map(|pass| pass.start_ms).reduce(f64::min)?;
        passes.iter().map(|pass| pass.start_ms - start + pass.duration_ms).reduce(f64::max)
    }
}

/// One of the renderer's two queues.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum QueueKind {
    /// Captures, splats and presents.
    Graphics,
    /// Shades, when queues are split.
    Compute,
}

/// Work done in one frame, counted where it was done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Texels of the faces captured, and hidden texels newly found.
    pub texels_captured: u64,
    /// Texels shaded, sky and hidden texels included. In `direct` mode, pixels.
    pub texels_shaded: u64,
    /// Shadow rays traced.
    pub shadow_rays: u64,
    /// Quads in the tiles that passed culling. A frame that keeps the last one's pixels repeats this count and the next.
    pub quads: u64,
    /// Pixels that no quad covered rightly, and that were filled by lookup.
    pub pixels_filled: u64,
    /// Scene triangles sent to the rasterizer, once for each face or view that they are drawn to.
    pub triangles: u64,
    /// Irradiance probes whose rays were all traced. A rebake traces only the few that an edit is in the way of.
    pub probes_baked: u64,
    /// Passes recorded. 0 where nothing has changed since the last frame.
    pub passes: u64,
    /// Draws and dispatches recorded. An indirect one counts once.
    pub commands: u64,
    /// Pipeline barriers.
    pub barriers: u64,
    /// Command buffers submitted. 0 in a host, which submits its own.
    pub submissions: u64,
}

/// Device memory bound to the renderer's buffers and images, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryUsage {
    /// Everything.
    pub total: u64,
    /// The part that is probes, with their capture targets, lists and caches.
    pub probes: u64,
}

/// The paths that a renderer runs. None of them is `Auto`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Paths {
    /// How quads are drawn.
    pub splat: SplatPath,
    /// How shadow rays are traced.
    pub shadows: ShadowPath,
    /// Where shading is submitted.
    pub queues: Queues,
    /// The shape of a workgroup, if quads are drawn by mesh shaders.
    pub mesh_workgroup: MeshWorkgroup,
    /// The same, if they are drawn by the compute rasterizer.
    pub compute_workgroup: ComputeWorkgroup,
    /// One line for each choice that `auto` made, with its reason.
    pub reasons: Vec<String>,
}

/// A Vulkan device, and what the renderer would do with it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its place in the loader's list.
    pub index: usize,
    /// Its name.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `cpu` or `other`.
    pub kind: &'static str,
    /// The driver's name and version.
    pub driver: String,
    /// The Vulkan version that it supports.
    pub vulkan: String,
    /// One line per queue family.
    pub queue_families: Vec<String>,
    /// Those of its limits that concern the renderer, by their names in the specification.
    pub limits: BTreeMap<&'static str, u64>,
    /// The optional capabilities that it has and that no setting hides.
    pub capabilities: Vec<Capability>,
    /// What it lacks to run the renderer at all. Empty for a fit device.
    pub missing: Vec<String>,
    /// What `auto` picks on it, if it is fit.
    pub paths: Option<Paths>,
}

/// How far the compiling of a frame's pipelines has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileProgress {
    /// Pipelines that are finished.
    pub done: usize,
    /// Pipelines that the frame lacked.
    pub total: usize,
}
