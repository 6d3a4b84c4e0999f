//! Deforms meshes, and brings what rays are traced against up to date.

use super::needs::PipelineNeeds;
use crate::Result;
use crate::gpu::acceleration::Build;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::render::shaders::constants::DISPATCH_HEIGHT;
use crate::render::shaders::{DEFORM_COMP, REFIT_COMP};
use crate::render::world::gpu_scene::geometry::Geometry;
use crate::render::world::gpu_scene::structures::{RayStructures, StructureWork};
use crate::render::world::gpu_scene::{GpuScene, Tracer};

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    Recipe::compute_if([
        (needs.has_deformations, &DEFORM_COMP),
        (needs.has_deformations && needs.tracer == Tracer::Bvh, &REFIT_COMP),
    ])
}

pub fn follow_pose(frame: &mut FrameRecorder<'_>, scene: &GpuScene) -> Result<()> {
    let count = scene.deformer.deformation_count;
    if count > 0 {
        let each_group = Dispatch::with(Groups::Direct(in_columns(count, DISPATCH_HEIGHT)), &count);
        frame.pass("deform", &[scene], |pass| pass.dispatch_with(&DEFORM_COMP, each_group))?;
    }
    match &scene.structures {
        Some(structures) => build_structures(frame, structures, &scene.geometry),
        None => refit_bvh(frame, scene),
    }
}

fn build_structures(frame: &mut FrameRecorder<'_>, structures: &RayStructures, geometry: &Geometry) -> Result<()> {
    let StructureWork { compactions, rigid, deformed, top, .. } = &structures.work;
    let (scratch, triangles) = (structures.scratch(), [&geometry.positions.buffer, geometry.indices.buffer()]);
    // Rays and later builds reach these through addresses that no pass names.
    if !(compactions.is_empty() && rigid.is_empty() && deformed.is_empty()) {
        frame.wait_for_everything();
    }
    if !compactions.is_empty() {
        frame.pass("compact structures", &[], |pass| {
            pass.compact(compactions);
            Ok(())
        })?;
    }
    build(frame, "build rigid structures", rigid, scratch, &triangles)?;
    if let Some(query) = structures.size_queries.back().filter(|_| !rigid.is_empty()) {
        frame.pass("query structure sizes", &[], |pass| {
            pass.query_sizes(query);
            Ok(())
        })?;
    }
    build(frame, "refit structures", deformed, scratch, &triangles)?;
    let bottoms = compactions.iter().map(|it| &it.target).chain(rigid.iter().chain(deformed).map(|it| &it.target));
    let inputs = bottoms.map(|bottom| &*bottom.storage).chain([&structures.top_instances.buffer]);
    build(frame, "build top structure", top.as_slice(), scratch, &Vec::from_iter(inputs))
}

/// In as many passes as the budget of a submission calls for. A triangle costs about as much as a ray.
fn build(
    frame: &mut FrameRecorder<'_>,
    name: &'static str,
    mut builds: &[Build],
    scratch: &Buffer,
    inputs: &[&Buffer],
) -> Result<()> {
    let rays_of = |build: &Build| u64::from(build.content.count());
    while !builds.is_empty() {
        let mut rays = 0;
        let fitting = builds.iter().take_while(|build| {
            rays += rays_of(build);
            frame.has_room(rays)
        });
        let run;
        (run, builds) = builds.split_at(fitting.count().max(1));
        frame.spend(run.iter().map(rays_of).sum())?;
        frame.pass(name, &[], |pass| {
            pass.build(run, scratch, inputs);
            Ok(())
        })?;
    }
    Ok(())
}

fn refit_bvh(frame: &mut FrameRecorder<'_>, scene: &GpuScene) -> Result<()> {
    let levels = &scene.deformer.refit_levels;
    if levels.is_empty() {
        return Ok(());
    }
    frame.pass("refit BVH", &[scene], |pass| {
        levels.iter().try_for_each(|level| {
            let groups = Groups::Direct(in_columns(level.count, DISPATCH_HEIGHT));
            pass.dispatch_with(&REFIT_COMP, Dispatch::with(groups, level))
        })
    })
}
