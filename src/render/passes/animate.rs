//! Deforms meshes, and brings what rays are traced against up to date.

use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups, PassRecorder};
use crate::gpu::shader::Shader;
use crate::render::gpu_scene::GpuScene;
use crate::render::gpu_scene::geometry::Geometry;
use crate::render::gpu_scene::structures::{RayStructures, StructureWork};
use crate::render::shaders::constants::DISPATCH_HEIGHT;
use crate::render::shaders::{DEFORM_COMP, REFIT_COMP};

pub const SHADERS: &[&Shader] = &[&DEFORM_COMP, &REFIT_COMP];

pub fn follow_pose(frame: &mut FrameRecorder<'_>, scene: &GpuScene) -> Result<()> {
    let count = scene.deformer.deformation_count;
    if count > 0 {
        let each_group = [Dispatch::with(Groups::Direct(in_columns(count, DISPATCH_HEIGHT)), &count)];
        frame.pass("deform", &[scene], |pass| pass.dispatch_all(&DEFORM_COMP, &each_group))?;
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
    let mut pass_if = |is_needed: bool, name, record: &dyn Fn(&mut PassRecorder<'_>)| {
        if !is_needed {
            return Ok(());
        }
        frame.pass(name, &[], |pass| {
            record(pass);
            Ok(())
        })
    };
    pass_if(!compactions.is_empty(), "compact structures", &|pass| pass.compact(compactions))?;
    pass_if(!rigid.is_empty(), "build rigid structures", &|pass| {
        pass.build(rigid, scratch, &triangles);
        structures.size_queries.back().into_iter().for_each(|query| pass.query_sizes(query));
    })?;
    pass_if(!deformed.is_empty(), "refit structures", &|pass| pass.build(deformed, scratch, &triangles))?;
    pass_if(top.is_some(), "build top structure", &|pass| {
        let bottoms = compactions.iter().map(|it| &it.target).chain(rigid.iter().chain(deformed).map(|it| &it.target));
        let inputs = bottoms.map(|bottom| &*bottom.storage).chain([&structures.top_instances.buffer]);
        pass.build(top.as_slice(), scratch, &Vec::from_iter(inputs));
    })
}

fn refit_bvh(frame: &mut FrameRecorder<'_>, scene: &GpuScene) -> Result<()> {
    let levels = &scene.deformer.refit_levels;
    if levels.is_empty() {
        return Ok(());
    }
    frame.pass("refit BVH", &[scene], |pass| {
        levels.iter().try_for_each(|level| {
            let groups = Groups::Direct(in_columns(level.count, DISPATCH_HEIGHT));
            pass.dispatch_all(&REFIT_COMP, &[Dispatch::with(groups, level)])
        })
    })
}
