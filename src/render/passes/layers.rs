//! Draws what lies over the opaque texels: once to sort it, and once more, when its texels are shaded, to add up its light.

use ash::vk;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws;
use super::tracing::{Threads, TracingPass};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::image::extent;
use crate::gpu::launch::{Arguments, Draw, ListedDraw, Primitives};
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::render_pass::Framebuffer;
use crate::render::shaders::constants::{CLASS_CUTOUT, TILE_TEXELS};
use crate::render::shaders::*;
use crate::render::view::layers::{LAYER_LIGHT, Layers};
use crate::render::view::targets::{ATOMIC_SPLAT, Canvas};

const PARTICLES: TracingPass =
    TracingPass { name: "place particles", shader: &PLACE_PARTICLES_COMP, rays: 1, lit_points: 0 };
const TUFTS: TracingPass = TracingPass { name: "place tufts", shader: &PLACE_TUFTS_COMP, ..PARTICLES };

/// One of the two draws.
struct LayerDraw {
    name: &'static str,
    canvas: Canvas,
    panes: Graphics,
    billboards: Graphics,
}

const SORT: LayerDraw = LayerDraw {
    name: "sort layers",
    canvas: ATOMIC_SPLAT,
    panes: Graphics::new(&[&PANE_VERT, &PANE_FRAG]),
    billboards: Graphics::new(&[&BILLBOARD_VERT, &BILLBOARD_FRAG]),
};

const BLEND: LayerDraw = LayerDraw {
    name: "blend layers",
    canvas: LAYER_LIGHT,
    panes: Graphics { blend: Blend::Add, ..Graphics::new(&[&PANE_VERT, &PANE_FRAG_BLEND]) },
    billboards: Graphics { blend: Blend::Add, ..Graphics::new(&[&BILLBOARD_VERT, &BILLBOARD_FRAG_BLEND]) },
};

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let kinds = needs.layers;
    let draws = [SORT, BLEND].into_iter().flat_map(|draw| {
        [(kinds.panes, draw.panes), (kinds.tufts || kinds.particles, draw.billboards)]
            .map(|(is_needed, pipeline)| (is_needed, Recipe::Graphics(pipeline, draw.canvas.target())))
    });
    let placing = [(kinds.particles, PARTICLES.recipe(needs)), (kinds.tufts, TUFTS.recipe(needs))];
    let culling = scene_draws::CULLING.map(|shader| (kinds.panes, Recipe::Compute(shader)));
    draws.chain(placing).chain(culling).filter_map(|(is_needed, recipe)| is_needed.then_some(recipe)).collect()
}

/// Also asks for the layers' texels.
pub fn sort(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, layers: &Layers) -> Result<()> {
    let (kinds, emitters) = (parts.needs.layers, &parts.view.contents.emitters);
    if kinds.particles {
        PARTICLES.record(
            frame,
            parts,
            Threads::for_items(emitters.particle_count()),
            emitters.array.items.len() as u32,
        )?;
    }
    if layers.tuft_count > 0 {
        TUFTS.record(frame, parts, Threads::for_items(layers.tuft_count), parts.work.plan.frame as u32)?;
    }
    if let Some(panes) = parts.view.draws.panes() {
        frame.pass("cull panes", &[parts], |pass| scene_draws::cull(pass, parts, std::slice::from_ref(panes)))?;
    }
    SORT.record(frame, parts, layers, &parts.view.targets.atomic_splat.framebuffer)
}

pub fn blend(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, layers: &Layers) -> Result<()> {
    BLEND.record(frame, parts, layers, &layers.light.framebuffer)
}

impl LayerDraw {
    fn record(
        &self,
        frame: &mut FrameRecorder<'_>,
        parts: &FrameParts<'_>,
        layers: &Layers,
        target: &Framebuffer,
    ) -> Result<()> {
        let (indices, kinds) = (&parts.view.cache().tile_indices, parts.needs.layers);
        let particles = if kinds.particles { parts.view.contents.emitters.particle_count() } else { 0 };
        let [usual, of_tufts] = [0, 1].map(|draws_tufts| [parts.work.plan.frame as u32, particles, draws_tufts]);
        let draw =
            |pipeline, primitives, constants| Draw { pipeline, primitives, constants: bytemuck::bytes_of(constants) };
        let command = vk::DrawIndexedIndirectCommand::default()
            .index_count(6 * TILE_TEXELS)
            .instance_count(particles.div_ceil(TILE_TEXELS));
        let runs = [ListedDraw { command, scissor: extent(target.size).into() }];
        let tufts = Primitives::OneIndexed { indices, draw: Arguments { buffer: &layers.tuft_list, offset: 0 } };
        // Every translucent instance is a cut-out to rays, and so of that class.
        let panes = parts.view.draws.panes().map(|batch| scene_draws::listed(parts, batch, CLASS_CUTOUT, indices));
        // Tufts come first. They are solid, so only the nearest adds any light, and their order does not show in the sum.
        let draws = [
            kinds.tufts.then(|| draw(self.billboards, tufts, &of_tufts)),
            panes.map(|panes| draw(self.panes, panes, &usual)),
            kinds.particles.then(|| draw(self.billboards, Primitives::Listed { indices, draws: &runs }, &usual)),
        ];
        frame.pass(self.name, &[parts], |pass| pass.render(target, &Vec::from_iter(draws.into_iter().flatten())))
    }
}
