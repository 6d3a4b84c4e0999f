//! Rasterizes the stale faces of all movers side by side in one image, and stores their texels in the cache.

use ash::vk;
use bytemuck::Zeroable;

use super::capture::STORED_TEXELS_PER_RAY;
use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{DRAWN_TRIANGLES_PER_RAY, SceneDraw, WIRE_CLASSES};
use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Dispatch, Draw, Groups, Primitives};
use crate::gpu::pipeline::Recipe;
use crate::render::shaders::constants::DISPATCH_HEIGHT;
use crate::render::shaders::*;
use crate::render::view::capture_images::capture_target;
use crate::render::view::draw_list::CaptureBatch;

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture movers",
    solid: &[&CAPTURE_MOVER_VERT, &TRIANGLE_FRAG],
    cutout: &[&CAPTURE_MOVER_VERT_CUTOUT, &CAPTURE_CUTOUT_FRAG],
    wire: &[&CAPTURE_MOVER_VERT_WIRE, &CAPTURE_WIRE_FRAG],
};

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let classes = if needs.method.has_mover_probes() { needs.drawn(needs.mover_classes) } else { 0 };
    CAPTURE.by_class(classes).map(|(_, pipeline)| Recipe::Graphics(pipeline, capture_target(1))).collect()
}

pub fn stale_faces(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let (movers, indices) = (&parts.view.movers, &parts.world.scene().geometry.corners.buffer);
    let images = movers.images(parts.view.cache());
    for sheet in &movers.sheets {
        let draws_of = |classes: u32| {
            let classes = CAPTURE.by_class(classes).map(|(class, it)| (&sheet.draws[class as usize], it));
            Vec::from_iter(classes.filter(|(draws, _)| !draws.is_empty()).map(|(draws, pipeline)| Draw {
                pipeline,
                primitives: Primitives::Listed { indices, draws },
                constants: &[],
            }))
        };
        let (solids, wires) = (draws_of(!WIRE_CLASSES), draws_of(WIRE_CLASSES));
        let to_wire_layer = if wires.is_empty() { 0 } else { images.layout.to_wire_layer() };
        let area = vk::Extent2D { width: sheet.size.x, height: sheet.size.y }.into();
        frame.spend(sheet.triangles / DRAWN_TRIANGLES_PER_RAY + sheet.texels / STORED_TEXELS_PER_RAY)?;
        frame.pass(CAPTURE.name, &[parts], |pass| {
            pass.render_within(images.framebuffer(0, 1), area, &solids)?;
            if wires.is_empty() {
                return Ok(());
            }
            pass.render_within(images.framebuffer(to_wire_layer, 1), area, &wires)
        })?;
        let batch = CaptureBatch {
            first_mover_tile: sheet.first_tile,
            mover_tile_count: sheet.tile_count,
            to_wire_layer,
            ..CaptureBatch::zeroed()
        };
        let each_tile = Dispatch::with(Groups::Direct(in_columns(sheet.tile_count, DISPATCH_HEIGHT)), &batch);
        frame.pass("store movers", &[images, parts], |pass| pass.dispatch_with(&STORE_FACES_COMP, each_tile))?;
    }
    Ok(())
}
