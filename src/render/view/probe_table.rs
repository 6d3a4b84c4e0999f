//! A frame's plan as shaders read it: a row for each probe, the sides of their lattices, and the list of faces.

use bytemuck::Zeroable;
use glam::{Mat3, UVec2, UVec4, Vec3, Vec4};

use super::texel_cache::CacheLayout;
use crate::Result;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::{Uniform, UniformArray};
use crate::gpu::uploads::Uploads;
use crate::probe::footprint::{FaceGrid, FacePlace};
use crate::probe::lattice::Lattice;
use crate::probe::method::{Handover, QuadRule, UpdatePolicy};
use crate::probe::plan::{Content, FADE_LEVELS, LayerPlan, Plan, SLOT_COUNT, Staleness};
use crate::probe::plane;
use crate::probe::resolution::{MOST_FACES_AHEAD, TILE};
use crate::probe::rows::{Role, Row};
use crate::probe::shells::{OUTER_MARGIN, SHELL_COUNT};
use crate::probe::sky::SkyFace;
use crate::render::layout::{flags, shader_structs};
use crate::render::probe_names::ProbeName;
use crate::render::shaders::constants::*;

const _: () = assert!(SHELL_COUNT == MAX_SHELLS && SLOT_COUNT == MAX_SLOTS as usize);
const _: () =
    assert!(TILE == TILE_SIZE && MAX_SLOTS + MOST_FACES_AHEAD == MAX_FACES && TAG_GENERATION.capacity() == 256);

shader_structs! {
    Probe {
        origin: Vec3, step: f32, outer_center: Vec3, outer_radius: f32,
        inner_radius: f32, near: f32, priority: f32, flags: ProbeFlags,
        quad_rule: u32, source: u32, shell: u32, padding: u32,
        generations: [u32; 2], generation_ids: [u32; 2],
    }
    Side { axes: [Vec4; 3], first_slots: [u32; 2], padding: UVec2 }
    Face { probe: u32, side: u32, slot: u32, flags: FaceFlags }
    Plane { texel: f32, half_extent: f32, near: f32, far: f32 }
    Table {
        probe_array: u64, side_array: u64, side_count: u32, eye_probe: u32, sky_probe: u32, padding: u32,
        side_size: u32, face_size: u32, face_tiles: u32, flags: TableFlags,
        first_sky_tile: u32, hidden_capacity: u32, small_quad_pixels: f32, cell: f32,
        shell_count: u32, changing_shells: u32, progress: f32, outer_margin: f32,
        dither_levels: UVec2, center_memo_count: u32, first_hidden_texel: u32,
        plane: Plane,
        inner_cubes: [Vec4; 2 * MAX_SHELLS as usize],
        slots: [u32; MAX_FACES as usize],
        generation_probes: [u8; 256],
        faces: [Face; MAX_FACES as usize],
        captures: [UVec4; MAX_CAPTURES as usize],
    }
}

/// What the table holds beside the plan.
pub struct TableInputs<'a> {
    pub grid: FaceGrid,
    pub layout: CacheLayout,
    pub plane: Option<plane::Plane>,
    pub eye: Vec3,
    /// The camera's near plane, which the finest probes share.
    pub near: f32,
    pub sky_faces: &'a [SkyFace],
    pub flags: TableFlags,
    pub small_quad_pixels: f32,
}

pub struct ProbeTable {
    /// By row.
    pub names: Vec<ProbeName>,
    pub face_count: u32,
    /// Whether this frame has the same probes, faces and handover as the last.
    pub is_at_rest: bool,
    table: Uniform<Table>,
    probes: UniformArray<Probe>,
    sides: UniformArray<Side>,
}

impl ProbeTable {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        Ok(Self {
            names: Vec::new(),
            face_count: 0,
            is_at_rest: false,
            table: Uniform::new(uploads, "probe table")?,
            probes: UniformArray::new(uploads, "probe rows")?,
            sides: UniformArray::new(uploads, "probe sides")?,
        })
    }

    pub fn update(&mut self, uploads: &Uploads, plan: &Plan, inputs: &TableInputs<'_>) -> Result<()> {
        let Rows { table, probes, sides, names, face_count, .. } = Rows::of(plan, inputs);
        self.is_at_rest = self.table.value.as_ref().is_some_and(|last| last.placement() == table.placement())
            && (&self.probes.items, &self.sides.items) == (&probes, &sides);
        (self.names, self.face_count) = (names, face_count as u32);
        self.probes.write(uploads, probes)?;
        self.sides.write(uploads, sides)?;
        let (probe_array, side_array) = (self.probes.buffer().address, self.sides.buffer().address);
        self.table.write(uploads, Table { probe_array, side_array, ..table });
        Ok(())
    }
}

impl Resources for ProbeTable {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "table" => self.table.buffer(),
            "probes" => self.probes.buffer(),
            "sides" => self.sides.buffer(),
            _ => return None,
        }))
    }
}

/// A table while it is being filled.
struct Rows {
    table: Table,
    probes: Vec<Probe>,
    names: Vec<ProbeName>,
    sides: Vec<Side>,
    lattice: Vec<Mat3>,
    face_count: usize,
    capture_count: usize,
}

impl Rows {
    fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let lattice = if inputs.plane.is_some() { Lattice::Plane } else { Lattice::Cube }.sides();
        let table = Table { side_count: lattice.len() as u32, ..Table::of(plan, inputs) };
        let (probes, names, sides) = Default::default();
        let mut rows = Self { table, probes, names, sides, lattice, face_count: 0, capture_count: 0 };
        // A plane's captures hold what `depth_of` reads, with no factor.
        let near = if inputs.plane.is_some() { 1.0 } else { inputs.near };
        for layer in &plan.layers {
            // A dynamic layer follows the static one of its probe.
            if layer.content != Content::Dynamic {
                rows.add_probe(
                    ProbeName::of(layer.row),
                    Probe::of(layer.row, near, table.changing_shells),
                    layer.row.axes,
                );
            }
            rows.add_layer(layer);
        }
        for (cube, probe) in rows.table.inner_cubes.iter_mut().zip(&rows.probes) {
            *cube = probe.origin.extend(probe.inner_radius);
        }
        rows.table.eye_probe = rows.names.iter().position(|&name| name == ProbeName::Eye).unwrap_or(0) as u32;
        rows.table.sky_probe = rows.probes.len() as u32;
        let sky = Probe { origin: inputs.eye, step: plan.cell, ..Probe::zeroed() };
        rows.add_probe(ProbeName::Sky, sky, inputs.plane.map_or(Mat3::IDENTITY, |plane| plane.axes));
        for sky in inputs.sky_faces {
            rows.add_face(sky.place, MAX_SLOTS + sky.slot, flags([(FaceFlags::STALE, sky.is_stale)]));
        }
        rows
    }

    fn add_probe(&mut self, name: ProbeName, probe: Probe, axes: Mat3) {
        self.names.push(name);
        self.probes.push(probe);
        self.sides.extend(self.lattice.iter().map(|&side| Side {
            axes: [0, 1, 2].map(|column| (axes * side).col(column).extend(0.0)),
            first_slots: [NO_SLOT; 2],
            padding: UVec2::ZERO,
        }));
    }

    /// Adds a layer to the last probe.
    fn add_layer(&mut self, layer: &LayerPlan) {
        let (is_dynamic, id) = (layer.content == Content::Dynamic, u32::from(layer.generation.id));
        let probe = self.probes.last_mut().expect("a layer follows its probe");
        probe.generations[usize::from(is_dynamic)] = layer.generation.number;
        probe.generation_ids[usize::from(is_dynamic)] = id;
        self.table.generation_probes[id as usize] = self.probes.len() as u8 - 1;
        for face in &layer.faces {
            // A face whose captures find no room takes the one rectangle around them all.
            let first = self.capture_count;
            let room = self.table.captures.get_mut(first..first + face.captures.len()).unwrap_or_default();
            room.iter_mut().zip(&face.captures).for_each(|(entry, tiles)| *entry = (tiles.start, tiles.end).into());
            self.capture_count += room.len();
            let run = FACE_FIRST_CAPTURE.of(first as u32) | FACE_CAPTURE_COUNT.of(room.len() as u32);
            let own =
                flags([(FaceFlags::STALE, face.staleness == Staleness::Lighting), (FaceFlags::DYNAMIC, is_dynamic)]);
            self.add_face(face.place, face.slot, own | FaceFlags::from_bits_retain(run));
        }
    }

    /// Adds a face to the last probe, and puts its slot at the head of its side's list.
    fn add_face(&mut self, FacePlace { side, position }: FacePlace, slot: u32, flags: FaceFlags) {
        let probe = self.probes.len() as u32 - 1;
        let side = probe * self.table.side_count + side.0;
        let first = &mut self.sides[side as usize].first_slots[usize::from(flags.contains(FaceFlags::DYNAMIC))];
        let next = std::mem::replace(first, slot);
        self.table.slots[slot as usize] = SLOT_COLUMN.of(position.x) | SLOT_ROW.of(position.y) | SLOT_NEXT.of(next);
        self.table.faces[self.face_count] = Face { probe, side, slot, flags };
        self.face_count += 1;
    }
}

impl Table {
    /// With no probes or faces yet.
    fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let count = |role| {
            plan.layers.iter().filter(|layer| layer.row.role == role && layer.content != Content::Dynamic).count()
                as u32
        };
        let is_dithered = plan.method.grid.is_some_and(|grid| grid.handover == Handover::Dither);
        let (all_levels, incoming_levels) = ((1 << FADE_LEVELS) - 1, (1 << plan.fade_level) - 1);
        let plane = |plane::Plane { texel, near, far, .. }| Plane {
            texel,
            half_extent: texel * (plane::PLANE_SIZE / 2) as f32,
            near,
            far,
        };
        Self {
            side_size: inputs.grid.side,
            face_size: inputs.grid.face,
            face_tiles: inputs.grid.face_tiles(),
            plane: inputs.plane.map_or(Plane::zeroed(), plane),
            flags: inputs.flags,
            first_hidden_texel: inputs.layout.pool_texels(),
            first_sky_tile: inputs.layout.first_sky_tile(),
            hidden_capacity: inputs.layout.hidden_capacity,
            center_memo_count: inputs.layout.center_memo_count(),
            small_quad_pixels: inputs.small_quad_pixels,
            cell: plan.cell,
            shell_count: count(Role::Current),
            changing_shells: if is_dithered { 0 } else { count(Role::Outgoing) },
            progress: plan.progress,
            outer_margin: OUTER_MARGIN,
            generation_probes: [NO_PROBE as u8; _],
            dither_levels: if is_dithered {
                UVec2::new(incoming_levels, all_levels ^ incoming_levels)
            } else {
                UVec2::splat(all_levels)
            },
            ..Self::zeroed()
        }
    }

    /// The faces that it shows, without what its frame captures or shades again.
    fn placement(&self) -> Self {
        let faces = self.faces.map(|face| Face { flags: face.flags & FaceFlags::DYNAMIC, ..face });
        Self { probe_array: 0, side_array: 0, faces, captures: [UVec4::ZERO; _], ..*self }
    }
}

impl Probe {
    fn of(Row { role, shell, quads, update, .. }: Row, near: f32, changing_shells: u32) -> Self {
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
            priority: f32::from(is_winning) - if is_outgoing || yields_to_outgoing { 2.0 } else { 0.0 },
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
            shell: shell.level,
            ..Self::zeroed()
        }
    }
}
