//! Deforms meshes, and brings what rays are traced against up to date.

use super::{Context, GEOMETRY, STRUCTURES, groups_for};
use crate::Result;
use crate::gpu::acceleration::Structures;
use crate::gpu::barriers::{Barrier, Pass, Work};
use crate::gpu::frames::Frame;
use crate::render::shaders;
use crate::render::world::Movement;

const DEFORM: Pass = Pass { name: "deform", work: Work::Compute, reads: &[], writes: &[GEOMETRY] };
const REFIT_BVH: Pass = Pass { name: "refit BVH", ..DEFORM };
const REFIT_STRUCTURES: Pass =
    Pass { name: "refit structures", work: Work::StructureBuild, reads: &[GEOMETRY], writes: &[STRUCTURES] };
const BUILD_TOP: Pass = Pass { name: "build top structure", ..REFIT_STRUCTURES };

pub fn follow_pose(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    let world = context.world;
    if context.movement == Movement::None {
        return Ok(());
    }
    if !world.deformer.deformations.is_empty() {
        frame.pass(&DEFORM, |pass| {
            world.deformer.deformations.iter().try_for_each(|mesh| {
                pass.push(mesh);
                pass.dispatch(&shaders::DEFORM_COMP, groups_for(mesh.vertex_count))
            })
        })?;
        match &world.structures {
            Some(structures) => update(frame, &REFIT_STRUCTURES, &structures.deformed),
            None => refit_bvh(frame, context),
        }?;
    }
    world.structures.as_ref().map_or(Ok(()), |structures| update(frame, &BUILD_TOP, &structures.top))
}

fn update(frame: &mut Frame<'_>, pass: &Pass, structures: &Structures) -> Result<()> {
    frame.pass(pass, |pass| {
        structures.update(pass.commands);
        Ok(())
    })
}

fn refit_bvh(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    frame.pass(&REFIT_BVH, |pass| {
        context.world.deformer.refit_levels.iter().try_for_each(|level| {
            pass.commands.barrier(Barrier::between(Work::Compute, Work::Compute));
            pass.push(level);
            pass.dispatch(&shaders::REFIT_COMP, groups_for(level.count))
        })
    })
}
