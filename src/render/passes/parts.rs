//! What the passes of a frame work on.

use super::needs::PipelineNeeds;
use crate::Paths;
use crate::gpu::adapter::Adapter;
use crate::gpu::quirks::Quirk;
use crate::gpu::resource::{Resource, Resources};
use crate::probe::lattice::Shape;
use crate::render::layout::flags;
use crate::render::shaders::constants::{FeatureFlags, InstanceFlags, QUIRK_SLOW_FLOAT_TO_INT};
use crate::render::view::{View, ViewWork};
use crate::render::world::World;

/// The world and a view of it, ready for one frame.
pub struct FrameParts<'a> {
    pub world: &'a World,
    pub view: &'a View,
    pub work: ViewWork,
    pub needs: PipelineNeeds,
}

impl<'a> FrameParts<'a> {
    pub fn new(adapter: &Adapter, paths: &Paths, world: &'a World, view: &'a View, work: ViewWork) -> Self {
        let (scene, indirect) = (world.scene(), &world.lighting.indirect);
        let has_water = !scene.pose().effects.waters.is_empty();
        let has_effects = scene.instances.flags.intersects(InstanceFlags::TRANSLUCENT | InstanceFlags::RECEIVES_NONE)
            || has_water
            || world.lighting.has_cloud_shadows
            || !scene.pose().effects.grassy.is_empty();
        let features: FeatureFlags = flags([
            (FeatureFlags::CUTOUTS | FeatureFlags::EFFECTS | FeatureFlags::MATERIAL_STYLES, world.is_warm),
            (FeatureFlags::CUTOUTS, scene.instances.flags.contains(InstanceFlags::CUTOUT)),
            (FeatureFlags::EFFECTS, has_effects),
            (FeatureFlags::PLANE, work.lattice.shape == Shape::Plane),
            (FeatureFlags::DRUM, work.lattice.shape == Shape::Drum),
            (FeatureFlags::CUT_SIDES, work.lattice.has_cut_sides()),
            (FeatureFlags::MATERIAL_STYLES, view.look.style.has_material_styles()),
        ]);
        let of_driver = if adapter.has_quirk(Quirk::SlowFloatToInt) { QUIRK_SLOW_FLOAT_TO_INT } else { 0 };
        let needs = PipelineNeeds {
            features,
            switches: features.bits() | of_driver,
            method: work.plan.method,
            splat: paths.splat,
            mesh_workgroup: paths.mesh_workgroup,
            compute_workgroup: paths.compute_workgroup,
            tracer: scene.tracer(),
            classes: scene.instances.classes,
            mover_classes: scene.instances.mover_classes,
            culls_by_depth: view.draws.culls_by_depth,
            has_deformations: scene.deformer.deformation_count > 0,
            has_indirect_light: indirect.is_on(),
            has_reflections: indirect.has_reflections(),
            has_direct_pixels: view.has_direct_pixels(),
            has_glow: view.post.has_glow,
            has_water,
            layers: work.layers,
            composes_in_batches: view.targets.picture.info.stored_as.is_some(),
        };
        Self { world, view, work, needs }
    }
}

impl Resources for FrameParts<'_> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.view.find(name).or_else(|| self.world.find(name))
    }
}
