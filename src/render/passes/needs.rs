//! What decides which pipelines a frame may use.

use crate::probe::method::{Fill, Method};
use crate::render::gpu_scene::Tracer;
use crate::render::shaders::constants::FeatureFlags;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, SplatPath};

/// Frames with the same needs use no pipeline but those that each pass's `pipelines` lists for them.
#[derive(Clone, Copy, PartialEq)]
pub struct PipelineNeeds {
    pub features: FeatureFlags,
    pub method: Method,
    pub splat: SplatPath,
    pub mesh_workgroup: MeshWorkgroup,
    pub compute_workgroup: ComputeWorkgroup,
    pub tracer: Tracer,
    /// A bit for each class of cluster in the scene.
    pub classes: u32,
    pub culls_triangles: bool,
    pub culls_by_depth: bool,
    pub has_deformations: bool,
    pub has_indirect_light: bool,
    pub has_mirrors: bool,
    pub has_direct_pixels: bool,
    pub has_glow: bool,
}

impl PipelineNeeds {
    pub fn has_probes(&self) -> bool {
        self.method.fill != Fill::Direct
    }

    pub fn has_hidden_texels(&self) -> bool {
        self.method.fill == Fill::HiddenTexels
    }

    pub fn has_visibility_buffer(&self) -> bool {
        self.has_hidden_texels() || self.has_direct_pixels
    }
}
