//! Fills in the `Frame` struct that every shader reads.

use bytemuck::Zeroable;
use glam::{UVec2, Vec2};

use super::lighting_changes::{Changes, LightingHistory};
use super::passes::Context;
use super::probe_store::hidden_capacity;
use super::shaders::constants::*;
use super::shared::{Daylight, Face, Frame, Layer, flags};
use crate::probe::cube::{Pyramid, Side};
use crate::probe::plan::{Content, LayerPlan, Role, Staleness};
use crate::settings::{Mode, Preset, ShadowPath, Show, SplatPath};

/// The near plane, in cells. Depth is reversed, so a near one costs no precision.
const NEAR_CELLS: f32 = 0.01;
/// The compute rasterizer's limit on the side of a quad, in pixels. A CPU has no faster hardware to hand over to.
const SMALL_QUAD_ON_GPU: f32 = 8.0;
const SMALL_QUAD_ON_CPU: f32 = 32.0;

/// A side of the sky that is in view.
pub struct SkyFace {
    pub side: Side,
    pub is_stale: bool,
}

/// What the frame's data is made from, beside the passes' context.
pub struct Inputs<'a> {
    pub cell: f32,
    pub daylight: Daylight,
    pub history: &'a LightingHistory,
    pub changes: &'a Changes,
    pub sky_faces: &'a [SkyFace],
    pub palette_size: u32,
    pub is_cpu: bool,
}

pub fn frame_data(context: &Context<'_>, inputs: &Inputs<'_>) -> Frame {
    let Context { settings, paths, world, plan, view, screen, .. } = *context;
    let (size, layout, lights) = (screen.size, context.probes.layout, &world.lights.index);
    let is_paper = settings.preset == Preset::Paper;
    let has_post = settings.post.enabled && settings.show == Show::Final;
    let mut frame = Frame {
        eye: view.apex,
        near: NEAR_CELLS * inputs.cell.min(world.scale.cell),
        cell: inputs.cell,
        forward: view.axes.z_axis,
        right: view.axes.x_axis * view.half_extent.x,
        down: view.axes.y_axis * view.half_extent.y,
        pixels_per_unit: size.height as f32 / (2.0 * view.half_extent.y),
        fade: plan.fade_level,
        size: UVec2::new(size.width, size.height),
        flags: flags([
            (FRAME_PAPER_QUADS, is_paper),
            (FRAME_FROZEN, settings.debug.freeze),
            (FRAME_SHADOWS, paths.shadows != ShadowPath::Off),
            (FRAME_SUN_AT_REST, inputs.history.is_sun_at_rest),
            (FRAME_POST, has_post),
            (FRAME_TRANSPARENT, settings.sky.transparent),
        ]),
        show: show_code(settings.show),
        probe_size: layout.size,
        tiles_per_side: layout.tiles_per_side(),
        texels_per_face: layout.texels_per_face(),
        sky_slot: layout.slots,
        hidden_capacity: hidden_capacity(layout.size),
        instance_count: world.instances.count(),
        direct_from: match (settings.mode, settings.debug.compare) {
            (Mode::Direct, _) => 0,
            (_, true) => size.width / 2,
            (_, false) => size.width,
        },
        bvh_ranges: world.instances.bvh_ranges(&world.geometry),
        light_index_min: lights.min,
        light_words: lights.words,
        light_count: world.lights.count(),
        light_slabs_per_unit: lights.slabs_per_unit,
        lighting_epoch: inputs.history.epoch as u32,
        sun_travel: inputs.history.sun_travel,
        small_quad_pixels: match (paths.splat, inputs.is_cpu) {
            (SplatPath::Compute, true) => SMALL_QUAD_ON_CPU,
            (SplatPath::Compute, false) => SMALL_QUAD_ON_GPU,
            _ => 0.0,
        },
        bands: settings.style.bands as f32,
        outline_bands: settings.style.outline as f32,
        exposure: settings.style.exposure,
        specular: settings.style.specular,
        palette_size: inputs.palette_size,
        palette_dither: settings.style.dither,
        glow_size: UVec2::new(screen.glow.shape.size.width, screen.glow.shape.size.height),
        glow_step: screen.glow_step,
        addresses: world.addresses(),
        daylight: inputs.daylight,
        ..Frame::zeroed()
    };
    if has_post {
        frame.haze_density = settings.post.haze / world.scale.haze_distance;
        frame.bloom = settings.post.bloom;
        aim_shafts(&mut frame, view, settings.post.shafts);
    }
    // The paper shades what it captures, and nothing else.
    if !is_paper {
        frame.changed_light_count = inputs.changes.lights.as_slice().len() as u32;
        frame.moved_caster_count = inputs.changes.casters.as_slice().len() as u32;
        frame.changed_lights = inputs.changes.lights.packed();
        frame.moved_casters = inputs.changes.casters.packed();
    }
    list_faces(&mut frame, context, inputs);
    frame
}

fn show_code(show: Show) -> u32 {
    match show {
        Show::Final => SHOW_FINAL,
        Show::Source => SHOW_SOURCE,
        Show::Albedo => SHOW_ALBEDO,
        Show::Normal => SHOW_NORMAL,
        Show::Depth => SHOW_DEPTH,
        Show::Id => SHOW_ID,
        Show::Shadow => SHOW_SHADOW,
    }
}

/// Shafts fade out as the sun leaves the picture, and then cost nothing.
fn aim_shafts(frame: &mut Frame, view: Pyramid, strength: f32) {
    let clip = view.to_clip(frame.daylight.key_direction);
    let point = clip.truncate() / clip.z;
    if clip.z > 0.0 && point.is_finite() {
        frame.shafts = strength * ((1.8 - point.abs().max_element()) / 0.8).clamp(0.0, 1.0);
        frame.sun_on_screen = (point + Vec2::ONE) / 2.0 * frame.size.as_vec2();
    }
}

pub fn layer_index(layer: &LayerPlan) -> u32 {
    let first = match layer.role {
        Role::Current => LAYER_CURRENT,
        Role::Other => LAYER_PREVIOUS,
        Role::Eye => LAYER_EYE,
    };
    first + u32::from(layer.content == Content::Moving)
}

/// The low bits of a generation are never all zero, which marks an entry that was never used.
fn tagged(generation: u32) -> u32 {
    generation << GENERATION_BITS | (1 + generation % ((1 << GENERATION_BITS) - 1))
}

fn list_faces(frame: &mut Frame, context: &Context<'_>, inputs: &Inputs<'_>) {
    let (view, changes) = (context.view, inputs.changes);
    let mut faces = Vec::new();
    let unused_generation = tagged(context.plan.layers.first().map_or(0, |layer| layer.generation));
    frame.layers.fill(Layer { origin: view.apex, generation: unused_generation, slots: [NONE; 8] });
    let is_cached = context.settings.preset != Preset::Paper;
    for layer in &context.plan.layers {
        let index = layer_index(layer);
        let entry = &mut frame.layers[index as usize];
        (entry.origin, entry.generation) = (layer.origin, tagged(layer.generation));
        for face in &layer.faces {
            entry.slots[face.side.0 as usize] = face.slot;
            let flags = flags([
                (FACE_DRAWN, layer.is_drawn),
                (FACE_RELIGHT, is_cached && changes.is_everywhere),
                (FACE_RETRACE_SUN, changes.is_restyled || face.staleness == Staleness::Lighting),
            ]);
            faces.push(Face { layer: index, side: face.side.0, slot: face.slot, flags });
        }
    }
    for sky in inputs.sky_faces {
        let flags = flags([(FACE_RELIGHT, sky.is_stale)]);
        faces.push(Face { layer: LAYER_SKY, side: sky.side.0, slot: frame.sky_slot + sky.side.0, flags });
    }
    frame.faces[..faces.len()].copy_from_slice(&faces);
    frame.face_count = faces.len() as u32;
}
