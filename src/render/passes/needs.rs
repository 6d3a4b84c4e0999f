//! What decides which pipelines a frame may use.

use crate::gpu::shader::Shader;
use crate::probe::method::{Fill, Method};
use crate::render::shaders::constants::{CLASS_WIRE, FeatureFlags};
use crate::render::view::layers::LayerKinds;
use crate::render::world::gpu_scene::Tracer;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, SplatPath};

/// Frames with the same needs use no pipeline but those that each pass's `pipelines` lists for them.
#[derive(Clone, Copy, PartialEq)]
pub struct PipelineNeeds {
    pub features: FeatureFlags,
    /// The IDs of the specialization constants that are on: the features, and any for the driver.
    pub switches: u32,
    pub method: Method,
    pub splat: SplatPath,
    pub mesh_workgroup: MeshWorkgroup,
    pub compute_workgroup: ComputeWorkgroup,
    pub tracer: Tracer,
    /// A bit for each class of cluster in the scene, and in its movers.
    pub classes: u32,
    pub mover_classes: u32,
    pub culls_by_depth: bool,
    pub has_deformations: bool,
    pub has_indirect_light: bool,
    pub has_reflections: bool,
    pub has_direct_pixels: bool,
    pub has_glow: bool,
    pub has_water: bool,
    pub layers: LayerKinds,
    /// See `Quirk::SlowPerPixelWork`.
    pub composes_in_batches: bool,
}

impl PipelineNeeds {
    /// With all that depends on the scene turned on.
    pub fn with_everything(self) -> Self {
        Self {
            classes: u32::MAX,
            mover_classes: u32::MAX,
            culls_by_depth: true,
            has_deformations: true,
            has_reflections: self.has_indirect_light,
            has_glow: true,
            has_water: true,
            layers: LayerKinds { panes: true, tufts: true, particles: true },
            ..self
        }
    }

    /// The variant of a shader that traces rays in the chosen way.
    pub fn variant_of(&self, shader: &'static Shader) -> &'static Shader {
        shader.ray_query.filter(|_| self.tracer == Tracer::RayQuery).unwrap_or(shader)
    }

    /// Those of some classes that the method draws.
    pub fn drawn(&self, classes: u32) -> u32 {
        if self.method.has_wires { classes } else { classes & !(1 << CLASS_WIRE) }
    }

    pub fn has_probes(&self) -> bool {
        self.method.fill != Fill::Direct
    }

    /// Whether the splat writes the buffer of pixels, and not attachments. Also true for a method that splats nothing.
    pub fn splats_in_place(&self) -> bool {
        self.method.grid.is_none() || self.splat == SplatPath::Compute
    }

    pub fn has_hidden_texels(&self) -> bool {
        self.method.fill == Fill::HiddenTexels
    }

    /// Whether anything is in the table of hidden texels.
    pub fn has_single_texels(&self) -> bool {
        self.has_hidden_texels() || self.layers.has_texels()
    }

    pub fn has_visibility_buffer(&self) -> bool {
        self.method.needs_visibility_buffer(self.has_direct_pixels)
    }
}
