//! A frame's plan as shaders read it: the rows of the probe table, their layers and the list of faces.

use bytemuck::Zeroable;
use glam::{UVec2, UVec3, UVec4, Vec3, Vec4};

use super::layout::{flags, shader_structs};
use super::shaders::constants::*;
use crate::probe::footprint::{FaceGrid, FacePlace};
use crate::probe::method::{Handover, QuadRule, UpdatePolicy};
use crate::probe::plan::{Content, FADE_LEVELS, Plan, SLOT_COUNT, Staleness};
use crate::probe::plane;
use crate::probe::resolution::{MOST_FACES_AHEAD, TILE};
use crate::probe::rows::{Role, Row};
use crate::probe::shells::{OUTER_MARGIN, SHELL_COUNT};
use crate::probe::sky::SkyFace;

const _: () = assert!(SHELL_COUNT == MAX_SHELLS && SLOT_COUNT == MAX_SLOTS as usize && TAG_MARK.capacity() == 256);
const _: () = assert!(TILE == TILE_SIZE && MAX_SLOTS + MOST_FACES_AHEAD == MAX_FACES);

shader_structs! {
    Probe {
        origin: Vec3, step: f32, outer_center: Vec3, outer_radius: f32,
        inner_radius: f32, near: f32, rank: f32, flags: ProbeFlags, quad_rule: u32, source: u32, padding: UVec2,
    }
    Layer { positive_slots: UVec3, generation: u32, negative_slots: UVec3, mark: u32 }
    Face { probe: u32, side: u32, slot: u32, flags: FaceFlags }
    Plane { axes: [Vec4; 3], texel: f32, half_extent: f32, near: f32, far: f32 }
    Table {
        side_size: u32, face_size: u32, face_tiles: u32, flags: TableFlags,
        first_sky_tile: u32, hidden_capacity: u32, small_quad_pixels: f32, cell: f32,
        shell_count: u32, changing_shells: u32, progress: f32, outer_margin: f32,
        dither_levels: UVec2, center_memo_count: u32, first_hidden_color: u32,
        plane: Plane,
        slots: [u32; MAX_FACES as usize],
        live_marks: [u32; 8],
        probes: [Probe; MAX_PROBES as usize],
        layers: [Layer; (MAX_PROBES * LAYERS_PER_PROBE) as usize],
        faces: [Face; MAX_FACES as usize],
        captures: [UVec4; MAX_CAPTURES as usize],
    }
}

/// What the table holds beside the plan.
pub struct TableInputs<'a> {
    pub grid: FaceGrid,
    pub plane: Option<plane::Plane>,
    pub eye: Vec3,
    /// The camera's near plane, which the finest probes share.
    pub near: f32,
    pub sky_faces: &'a [SkyFace],
    pub flags: TableFlags,
    pub small_quad_pixels: f32,
}

impl Table {
    /// All but the sizes of the memory.
    pub fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let count = |role| {
            plan.layers.iter().filter(|layer| layer.row.role == role && layer.content != Content::Moving).count() as u32
        };
        let is_dithered = plan.method.grid.is_some_and(|grid| grid.handover == Handover::Dither);
        let (all_levels, incoming_levels) = ((1 << FADE_LEVELS) - 1, (1 << plan.fade_level) - 1);
        let no_layer =
            Layer { positive_slots: UVec3::splat(NO_SLOT), negative_slots: UVec3::splat(NO_SLOT), ..Layer::zeroed() };
        let mut table = Self {
            side_size: inputs.grid.side,
            face_size: inputs.grid.face,
            face_tiles: inputs.grid.face_tiles(),
            plane: inputs.plane.map_or(Plane::zeroed(), Plane::of),
            flags: inputs.flags,
            small_quad_pixels: inputs.small_quad_pixels,
            cell: plan.cell,
            shell_count: count(Role::Current),
            changing_shells: if is_dithered { 0 } else { count(Role::Outgoing) },
            progress: plan.progress,
            outer_margin: OUTER_MARGIN,
            dither_levels: if is_dithered {
                UVec2::new(incoming_levels, all_levels ^ incoming_levels)
            } else {
                UVec2::splat(all_levels)
            },
            probes: [Probe { origin: inputs.eye, step: plan.cell, ..Probe::zeroed() }; _],
            layers: [no_layer; _],
            ..Self::zeroed()
        };
        // A plane's captures hold what `depth_of` reads, with no factor.
        let near = if inputs.plane.is_some() { 1.0 } else { inputs.near };
        for layer in &plan.layers {
            let (row, mark) = (index_of(layer.row), u32::from(layer.generation.mark));
            table.probes[row as usize] = Probe::of(layer.row, near, table.changing_shells);
            table.live_marks[mark as usize / 32] |= 1 << (mark % 32);
            let index = row * LAYERS_PER_PROBE + u32::from(layer.content == Content::Moving);
            let entry = &mut table.layers[index as usize];
            (entry.generation, entry.mark) = (layer.generation.number, mark);
            layer.faces.iter().for_each(|face| table.link(index, face.place, face.slot));
        }
        inputs
            .sky_faces
            .iter()
            .for_each(|sky| table.link(SKY_PROBE * LAYERS_PER_PROBE, sky.place, MAX_SLOTS + sky.slot));
        let mut captures = Vec::new();
        let of_probes = plan.faces().map(|(layer, face)| {
            // A face whose captures find no room takes the one rectangle around them all.
            let (first, has_room) =
                (captures.len() as u32, captures.len() + face.captures.len() <= MAX_CAPTURES as usize);
            captures
                .extend(face.captures.iter().filter(|_| has_room).map(|tiles| UVec4::from((tiles.start, tiles.end))));
            let run = FACE_FIRST_CAPTURE.of(first) | FACE_CAPTURE_COUNT.of(captures.len() as u32 - first);
            let own = [
                (FaceFlags::STALE, face.staleness == Staleness::Lighting),
                (FaceFlags::MOVING, layer.content == Content::Moving),
            ];
            Face {
                probe: index_of(layer.row),
                side: face.place.side.0,
                slot: face.slot,
                flags: flags(own) | FaceFlags::from_bits_retain(run),
            }
        });
        let sky = |sky: &SkyFace| Face {
            probe: SKY_PROBE,
            side: sky.place.side.0,
            slot: MAX_SLOTS + sky.slot,
            flags: flags([(FaceFlags::STALE, sky.is_stale)]),
        };
        for (entry, face) in table.faces.iter_mut().zip(of_probes.chain(inputs.sky_faces.iter().map(sky))) {
            *entry = face;
        }
        table.captures[..captures.len()].copy_from_slice(&captures);
        table
    }

    /// Whether the two show the same faces, whatever their frames capture or light anew.
    pub fn is_placed_as(&self, other: &Self) -> bool {
        let placement = |table: &Self| Self {
            faces: table.faces.map(|face| Face { flags: face.flags & FaceFlags::MOVING, ..face }),
            captures: [UVec4::ZERO; _],
            ..*table
        };
        placement(self) == placement(other)
    }

    /// Puts a slot at the head of the list of its layer's side.
    fn link(&mut self, layer: u32, FacePlace { side, position }: FacePlace, slot: u32) {
        let Layer { positive_slots, negative_slots, .. } = &mut self.layers[layer as usize];
        let first = &mut if side.is_positive() { positive_slots } else { negative_slots }[side.axis()];
        let next = std::mem::replace(first, slot);
        self.slots[slot as usize] = SLOT_COLUMN.of(position.x) | SLOT_ROW.of(position.y) | SLOT_NEXT.of(next);
    }
}

impl Plane {
    fn of(plane::Plane { axes, texel, near, far, .. }: plane::Plane) -> Self {
        let axes = [axes.x_axis, axes.y_axis, axes.z_axis].map(|axis| axis.extend(0.0));
        Self { axes, texel, half_extent: texel * (plane::PLANE_SIZE / 2) as f32, near, far }
    }
}

pub fn index_of(row: Row) -> u32 {
    match row.role {
        Role::Current => row.shell.level,
        Role::Outgoing | Role::Warming => MAX_SHELLS + row.shell.level,
        Role::Eye => EYE_PROBE,
    }
}

impl Probe {
    fn of(Row { role, shell, quads, update }: Row, near: f32, changing_shells: u32) -> Self {
        let is_changing = shell.level < changing_shells;
        let is_outgoing = role == Role::Outgoing && is_changing;
        let is_winning = WINNING_SHELLS >> shell.level & 1 != 0;
        // The first shell that stays must not take over a border that it has lost until now.
        let yields_to_outgoing = changing_shells > 0 && shell.level == changing_shells && !is_winning;
        Self {
            origin: shell.probe.origin,
            step: shell.step,
            outer_center: shell.outer.map_or(shell.probe.origin, |cube| cube.center),
            outer_radius: shell.outer.map_or(ENDLESS, |cube| cube.radius),
            inner_radius: shell.inner_radius,
            near: shell.near().max(near),
            // Neighbouring shells need only differ. All outgoing ones lose to all incoming ones.
            rank: f32::from(is_winning) - if is_outgoing || yields_to_outgoing { 2.0 } else { 0.0 },
            flags: flags([
                (ProbeFlags::SHOWN, role != Role::Warming),
                (ProbeFlags::SHADED_WHOLE, update == UpdatePolicy::WholeInTurn),
                (ProbeFlags::INCOMING, role == Role::Current && is_changing),
                (ProbeFlags::OUTGOING, is_outgoing),
            ]),
            quad_rule: match quads {
                QuadRule::None => QUADS_NONE,
                QuadRule::Flat => QUADS_FLAT,
                QuadRule::InSurface => QUADS_IN_SURFACE,
                QuadRule::ParallelToFace => QUADS_PARALLEL_TO_FACE,
            },
            source: match role {
                Role::Current => SOURCE_STABLE,
                Role::Outgoing | Role::Warming => SOURCE_FADING,
                Role::Eye => SOURCE_EYE,
            },
            padding: UVec2::ZERO,
        }
    }
}
