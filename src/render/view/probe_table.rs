//! A frame's plan as shaders read it: a row for each probe, the sides of their lattices, and the list of faces.

use bytemuck::Zeroable;
use glam::{IVec2, IVec4, Mat3, UVec2, UVec4, Vec2, Vec3, Vec4};

use super::texel_cache::CacheLayout;
use crate::Result;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::{Uniform, UniformArray};
use crate::gpu::uploads::Uploads;
use crate::probe::drum::{self, Band, Drum};
use crate::probe::generations;
use crate::probe::grid::FacePlace;
use crate::probe::lattice::{self, Lattice};
use crate::probe::method::{Handover, QuadRule, UpdatePolicy};
use crate::probe::plan::{FADE_LEVELS, LayerPlan, Plan, Staleness};
use crate::probe::plane;
use crate::probe::resolution::{DRUM_SLOTS, TILE};
use crate::probe::riders::{Rider, Riders, RidingFace, RidingProbe};
use crate::probe::rows::{Role, Row};
use crate::probe::shells::{OUTER_MARGIN, SHELL_COUNT, Shell};
use crate::probe::sky::{SKY_SLOTS, SkyFace};
use crate::render::layout::{flags, shader_structs};
use crate::render::probe_names::ProbeName;
use crate::render::shaders::constants::*;
use crate::render::world::gpu_scene::movers::Movers;

const _: () = assert!(SHELL_COUNT == MAX_SHELLS && DRUM_SLOTS == MAX_SLOTS && drum::SECTORS == DRUM_SECTORS);
const _: () = assert!(TILE == TILE_SIZE && SKY_SLOTS == MAX_SKY_SLOTS as usize && TAG_GENERATION.capacity() == 256);

/// A mover is small on the screen, so its own handovers have bands of only so many tiles.
const MOVER_BAND_TILES: u32 = 3;
const USUAL_MOVER_PROBES: u32 = 2;
/// The world's, and those of a few probes that turn with the camera.
const USUAL_FRAMES: usize = 8;
/// A plane's depth is linear over the whole scene, so a rank leads by far more there.
const PLANE_PRIORITY: f32 = 0.02;
/// A drum's last ring shows where its cap overlaps it. This is less than a rank.
const CAP_PRIORITY: f32 = -0.5;

shader_structs! {
    Probe {
        axes: [Vec4; 3], origin: Vec3, step: f32, from_outer_center: Vec3, outer_radius: f32,
        to_root: Vec3, height_step: f32, first_origin: Vec3, inner_radius: f32,
        priority: f32, flags: ProbeFlags, quad_rule: u32,
        source: u32, shell: u32, generation: u32, generation_id: u32,
        mover: u32, first_side: u32, first_face: u32, face_count: u32, padding: u32,
        nudge: Vec3, capture_radius: f32,
    }
    Shells { base: u32, first: u32, end: u32 }
    ProbeSet { mover: u32, current: Shells, outgoing: Shells, changing_shells: u32, band_tiles: u32, progress: f32 }
    Side {
        axes: [Vec4; 3], density: Vec2, middle: Vec2, step: Vec2, corner: Vec2,
        size: UVec2, first_diagonal: u32, priority: f32,
    }
    DrumBand { start: f32, density: f32, columns: f32, rows: f32 }
    Face {
        captured: IVec4, to_image: IVec2, corner: IVec2, tiles: UVec2,
        probe: u32, side: u32, flags: FaceFlags, slot: u32, first_page: u32, near: f32,
    }
    Plane { texel: f32, half_extent: f32, near: f32, far: f32 }
    Table {
        probe_array: u64, side_array: u64, face_array: u64, set_array: u64,
        side_count: u32, eye_probe: u32, sky_probe: u32, world_face_count: u32,
        texel_width: f32, face_size: u32, face_tiles: u32, flags: TableFlags,
        first_mover_tile: u32, first_hidden_texel: u32, first_sky_tile: u32, hidden_capacity: u32,
        small_quad_pixels: f32, outer_margin: f32, dither_levels: UVec2,
        center_memo_count: u32, mover_tile_count: u32, mover_generation_id: u32, last_mover_generation_id: u32,
        shell_count: u32, changing_shells: u32, band_tiles: u32, progress: f32,
        plane: Plane, heading: [Vec4; 3], bands: [DrumBand; DRUM_BANDS as usize], cap: DrumBand,
        cube_size: u32, face_capacity: u32, padding: UVec2,
        inner_cubes: [Vec4; 2 * MAX_SHELLS as usize],
        first_slots: [u32; (MAX_WORLD_PROBES * MAX_SIDES) as usize],
        slots: [u32; (MAX_SLOTS + MAX_SKY_SLOTS) as usize],
        sky_runs: [u32; MAX_SKY_SLOTS as usize],
        live_generations: [u32; 8],
        captures: [UVec4; MAX_CAPTURES as usize],
    }
}

/// What the table holds beside the plan.
pub struct TableInputs<'a> {
    pub lattice: &'a Lattice,
    pub layout: CacheLayout,
    pub plane: Option<plane::Plane>,
    pub eye: Vec3,
    pub cell: f32,
    /// The camera's near plane, which the finest probes share.
    pub near: f32,
    pub sky_faces: &'a [SkyFace],
    pub riders: &'a Riders,
    pub movers: &'a Movers,
    pub flags: TableFlags,
    pub small_quad_pixels: f32,
}

pub struct ProbeTable {
    /// By row.
    pub names: Vec<ProbeName>,
    /// The movers' faces follow these, in the order of `Riders::faces`.
    pub world_face_count: u32,
    /// Whether this frame has the same probes, faces and handovers as the last.
    pub is_at_rest: bool,
    table: Uniform<Table>,
    probes: UniformArray<Probe>,
    sides: UniformArray<Side>,
    faces: UniformArray<Face>,
    sets: UniformArray<ProbeSet>,
}

impl ProbeTable {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        Ok(Self {
            names: Vec::new(),
            world_face_count: 0,
            is_at_rest: false,
            table: Uniform::new(uploads, "probe table")?,
            probes: UniformArray::new("probe rows"),
            sides: UniformArray::new("probe sides"),
            faces: UniformArray::new("probe faces"),
            sets: UniformArray::new("probe sets"),
        })
    }

    pub fn update(&mut self, uploads: &Uploads, plan: &Plan, inputs: &TableInputs<'_>) -> Result<()> {
        let Rows { table, probes, sides, faces, sets, names, .. } = Rows::of(plan, inputs);
        self.is_at_rest = self.table.value.as_ref().is_some_and(|last| last.placement() == table.placement())
            && self.probes.items.iter().map(Probe::placement).eq(probes.iter().map(Probe::placement))
            && self.faces.items.iter().map(Face::placement).eq(faces.iter().map(Face::placement))
            && (&self.sides.items, &self.sets.items) == (&sides, &sets);
        // Room for a handover of the world, and for one of each mover.
        let room = (MAX_WORLD_PROBES + USUAL_MOVER_PROBES * (inputs.movers.end() - 1)).next_power_of_two() as usize;
        self.probes.reserve(uploads, room)?;
        self.sides.reserve(uploads, USUAL_FRAMES * table.side_count as usize)?;
        self.faces.reserve(uploads, table.face_capacity as usize + 4 * room)?;
        (self.names, self.world_face_count) = (names, table.world_face_count);
        let table = Table {
            probe_array: self.probes.write(uploads, probes)?.address,
            side_array: self.sides.write(uploads, sides)?.address,
            face_array: self.faces.write(uploads, faces)?.address,
            set_array: self.sets.write(uploads, sets)?.address,
            ..table
        };
        self.table.write(uploads, table);
        Ok(())
    }
}

impl Resources for ProbeTable {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "table" => self.table.buffer(),
            "probes" => self.probes.buffer(),
            "sides" => self.sides.buffer(),
            "faces" => self.faces.buffer(),
            "probe_sets" => self.sets.buffer(),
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
    faces: Vec<Face>,
    sets: Vec<ProbeSet>,
    capture_count: usize,
}

impl Rows {
    fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let (probes, names, sides, faces, sets) = Default::default();
        let mut rows = Self { table: Table::of(plan, inputs), probes, names, sides, faces, sets, capture_count: 0 };
        // All upright probes share these.
        rows.add_sides(inputs.lattice, Mat3::IDENTITY);
        plan.layers.iter().for_each(|layer| rows.add_layer(layer, inputs));
        for (cube, probe) in rows.table.inner_cubes.iter_mut().zip(&rows.probes) {
            *cube = probe.origin.extend(probe.inner_radius);
        }
        rows.table.eye_probe = rows.names.iter().position(|&name| name == ProbeName::Eye).unwrap_or(0) as u32;
        rows.add_sky(inputs);
        rows.table.world_face_count = rows.faces.len() as u32;
        // No pixel shows a mover that is out of view, but a shader may still ask for its probes.
        let world = Shells { base: 0, first: 0, end: 1 };
        rows.sets =
            vec![ProbeSet { current: world, outgoing: world, ..ProbeSet::zeroed() }; inputs.movers.end() as usize];
        if let Some(first) = plan.layers.first() {
            inputs.riders.riders.iter().for_each(|rider| rows.add_rider(rider, first.row, inputs));
        }
        rows
    }

    fn add_probe(&mut self, name: ProbeName, probe: Probe) {
        self.names.push(name);
        self.probes.push(Probe { first_face: self.faces.len() as u32, ..probe });
    }

    /// Returns the index of the first.
    fn add_sides(&mut self, lattice: &Lattice, frame: Mat3) -> u32 {
        self.sides.extend(lattice.sides.iter().map(|side| Side::of(side, frame)));
        self.sides.len() as u32 - self.table.side_count
    }

    fn add_layer(&mut self, layer: &LayerPlan, inputs: &TableInputs<'_>) {
        let probe = Probe {
            generation: layer.generation.number,
            generation_id: layer.generation.id.into(),
            ..Probe::of(layer.row, inputs, self.table.changing_shells)
        };
        self.table.mark_live(probe.generation_id);
        self.add_probe(ProbeName::of(layer.row), probe);
        for face in &layer.faces {
            // A face whose captures find no room takes the one rectangle around them all.
            let first = self.capture_count;
            let room = self.table.captures.get_mut(first..first + face.captures.len()).unwrap_or_default();
            room.iter_mut().zip(&face.captures).for_each(|(entry, tiles)| *entry = (tiles.start, tiles.end).into());
            self.capture_count += room.len();
            let run = FACE_FIRST_CAPTURE.of(first as u32) | FACE_CAPTURE_COUNT.of(room.len() as u32);
            let own = flags([(FaceFlags::STALE, face.staleness == Staleness::Lighting)]);
            let (flags, near) =
                (own | FaceFlags::from_bits_retain(run), inputs.near_of(&layer.row.shell, face.place.side));
            self.add_slot(inputs.lattice, face.place, Face { slot: face.slot, flags, near, ..Face::zeroed() });
        }
    }

    fn add_sky(&mut self, inputs: &TableInputs<'_>) {
        self.table.sky_probe = self.probes.len() as u32;
        let sky = Probe { axes: columns(Mat3::IDENTITY), origin: inputs.eye, ..Probe::zeroed() };
        self.add_probe(ProbeName::Sky, sky);
        for sky in inputs.sky_faces {
            let columns = inputs.lattice.tiles_of(sky.place).end.x;
            self.table.sky_runs[sky.slot as usize] = RUN_FIRST_TILE.of(sky.first_tile) | RUN_COLUMNS.of(columns);
            let face = Face {
                slot: MAX_SLOTS + sky.slot,
                flags: flags([(FaceFlags::STALE, sky.is_stale)]),
                first_page: self.table.first_sky_tile + sky.first_tile,
                ..Face::zeroed()
            };
            self.add_slot(inputs.lattice, sky.place, face);
        }
    }

    /// Adds a face of the world to the last probe, and puts its slot at the head of its side's list.
    fn add_slot(&mut self, lattice: &Lattice, place @ FacePlace { side, position }: FacePlace, face: Face) {
        let (corner, border) = ((position * self.table.face_size).as_ivec2(), FACE_BORDER as i32);
        let face = Face {
            captured: (corner - border, corner + self.table.face_size as i32 + border).into(),
            to_image: border - corner,
            corner,
            tiles: lattice.tiles_of(place).end,
            side,
            ..face
        };
        let Face { probe, slot, .. } = self.add_face(face);
        let next =
            std::mem::replace(&mut self.table.first_slots[(probe * self.table.side_count + side) as usize], slot);
        self.table.slots[slot as usize] = SLOT_COLUMN.of(position.x) | SLOT_ROW.of(position.y) | SLOT_NEXT.of(next);
    }

    /// Adds a face to the last probe, among whose sides its `side` counts.
    fn add_face(&mut self, face: Face) -> Face {
        let index = self.probes.len() - 1;
        let face = Face { probe: index as u32, side: self.probes[index].first_side + face.side, ..face };
        self.probes[index].face_count += 1;
        self.faces.push(face);
        face
    }

    /// `world` is any row of the world's current probes.
    fn add_rider(&mut self, rider: &Rider, world: Row, inputs: &TableInputs<'_>) {
        let (mover, changing_shells) = (rider.mover, rider.handover.map_or(0, |handover| handover.changing_shells));
        let shells_of = |role| {
            let mut own = (self.probes.len() as u32..).zip(&rider.probes).filter(|(_, probe)| probe.role == role);
            let (index, RidingProbe { shell, .. }) = own.next()?;
            Some(Shells {
                base: index.wrapping_sub(shell.level),
                first: shell.level,
                end: shell.level + 1 + own.count() as u32,
            })
        };
        let Some(current) = shells_of(Role::Current) else { return };
        let is_worlds = rider.handover.is_some_and(|handover| handover.is_worlds);
        self.sets[mover.number as usize] = ProbeSet {
            mover: mover.number,
            current,
            outgoing: shells_of(Role::Outgoing).unwrap_or(current),
            changing_shells,
            band_tiles: if is_worlds { self.table.band_tiles } else { MOVER_BAND_TILES },
            progress: rider.handover.map_or(1.0, |handover| handover.progress),
        };
        let has_moved = mover.has_moved();
        for riding in &rider.probes {
            let axes = Mat3::from(riding.to_world.matrix3);
            let mut first_side = 0;
            if axes != Mat3::IDENTITY {
                first_side = self.add_sides(inputs.lattice, axes);
                self.table.flags |= TableFlags::HAS_TURNED_PROBES;
            }
            let probe = Probe::of(Row { role: riding.role, shell: riding.shell, ..world }, inputs, changing_shells);
            let probe = Probe {
                axes: columns(axes),
                origin: riding.origin(),
                to_root: riding.to_root,
                height_step: riding.height_step,
                first_origin: riding.first_origin,
                flags: probe.flags | flags([(ProbeFlags::MOVED, has_moved)]),
                generation: riding.generation,
                mover: mover.number,
                first_side,
                nudge: rider.nudge,
                ..probe
            };
            self.add_probe(ProbeName::Mover(inputs.movers.root_of(mover.number)), probe);
            for RidingFace { window, tiles, capture } in &riding.faces {
                self.table.mover_tile_count += window.tiles.area();
                self.add_face(Face {
                    captured: (window.first, window.end).into(),
                    to_image: capture.unwrap_or_default().to_image,
                    corner: (window.tiles.start * TILE_SIZE).as_ivec2(),
                    tiles: window.tiles.size(),
                    side: window.side,
                    near: inputs.near_of(&riding.shell, window.side),
                    flags: flags([(FaceFlags::OF_MOVER, true), (FaceFlags::STALE, has_moved)]),
                    first_page: self.table.first_mover_tile + tiles.as_ref().map_or(0, |tiles| tiles.start),
                    ..Face::zeroed()
                });
            }
        }
    }
}

fn columns(axes: Mat3) -> [Vec4; 3] {
    [0, 1, 2].map(|column| axes.col(column).extend(0.0))
}

impl TableInputs<'_> {
    fn near_of(&self, shell: &Shell, side: u32) -> f32 {
        // A plane's captures hold what `depth_of` reads, with no factor.
        if self.plane.is_some() { 1.0 } else { shell.near_on(self.lattice.side(side)).max(self.near) }
    }
}

impl Side {
    fn of(side: &lattice::Side, frame: Mat3) -> Self {
        let &lattice::Side { axes, density, middle, size, first_diagonal, is_cap } = side;
        let (step, corner, priority) = (density.recip(), -middle / density, if is_cap { CAP_PRIORITY } else { 0.0 });
        Self { axes: columns(frame * axes), density, middle, step, corner, size, first_diagonal, priority }
    }
}

impl From<Band> for DrumBand {
    fn from(Band { start, density, size }: Band) -> Self {
        Self { start, density, columns: size.x as f32, rows: size.y as f32 }
    }
}

impl Table {
    /// With no probes or faces yet.
    fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let count = |role| plan.layers.iter().filter(|layer| layer.row.role == role).count() as u32;
        let is_dithered = plan.method.grid.is_some_and(|grid| grid.handover == Handover::Dither);
        let (all_levels, incoming_levels) = ((1 << FADE_LEVELS) - 1, (1 << plan.fade_level) - 1);
        let plane = |plane::Plane { texel, near, far, .. }| Plane {
            texel,
            half_extent: texel * (plane::PLANE_SIZE / 2) as f32,
            near,
            far,
        };
        let (grid, drum) = (inputs.lattice.grid, Drum::new(inputs.lattice.grid.cube_size));
        let mut table = Self {
            side_count: inputs.lattice.sides.len() as u32,
            heading: columns(inputs.lattice.heading),
            bands: drum.bands.map(DrumBand::from),
            cap: drum.cap.into(),
            cube_size: grid.cube_size,
            texel_width: 2.0 / grid.cube_size as f32,
            face_capacity: inputs.layout.face_capacity(),
            first_slots: [NO_SLOT; _],
            face_size: grid.face,
            face_tiles: grid.face_tiles(),
            plane: inputs.plane.map_or(Plane::zeroed(), plane),
            flags: inputs.flags,
            first_mover_tile: inputs.layout.pool_tiles,
            first_hidden_texel: inputs.layout.captured_texels(),
            first_sky_tile: inputs.layout.first_sky_tile(),
            hidden_capacity: inputs.layout.hidden_capacity,
            center_memo_count: inputs.layout.center_memo_count(),
            small_quad_pixels: inputs.small_quad_pixels,
            mover_generation_id: generations::mover_id(plan.frame).into(),
            last_mover_generation_id: generations::mover_id(plan.frame - 1).into(),
            // The two probes draw a line differently, so small patches would break it into dashes. The view still spans
            // several bands, and changes at a steady rate.
            band_tiles: (inputs.layout.face_tiles.isqrt() / 3).max(2),
            shell_count: count(Role::Current),
            changing_shells: if is_dithered { 0 } else { count(Role::Outgoing) },
            progress: plan.progress,
            outer_margin: OUTER_MARGIN,
            dither_levels: if is_dithered {
                UVec2::new(incoming_levels, all_levels ^ incoming_levels)
            } else {
                UVec2::splat(all_levels)
            },
            ..Self::zeroed()
        };
        [table.mover_generation_id, table.last_mover_generation_id].into_iter().for_each(|id| table.mark_live(id));
        table
    }

    fn mark_live(&mut self, generation_id: u32) {
        self.live_generations[generation_id as usize / 32] |= 1 << (generation_id % 32);
    }

    /// What it shows, without what differs in every frame, or with what a frame captures or shades again.
    fn placement(&self) -> Self {
        let (probe_array, side_array, face_array, set_array, live_generations) = Default::default();
        let table = Self { probe_array, side_array, face_array, set_array, live_generations, ..*self };
        Self { mover_generation_id: 0, last_mover_generation_id: 0, captures: [UVec4::ZERO; _], ..table }
    }
}

impl Face {
    fn placement(&self) -> Self {
        Self { to_image: IVec2::ZERO, flags: FaceFlags::empty(), ..*self }
    }
}

impl Probe {
    fn placement(&self) -> Self {
        Self { flags: self.flags - ProbeFlags::MOVED, ..*self }
    }

    /// As the world has it.
    fn of(Row { role, shell, quads, update }: Row, inputs: &TableInputs<'_>, changing_shells: u32) -> Self {
        let is_changing = shell.level < changing_shells;
        let is_outgoing = role == Role::Outgoing && is_changing;
        let is_winning = WINNING_SHELLS >> shell.level & 1 != 0;
        // The first shell that stays must not take over a border that it has lost until now.
        let yields_to_outgoing = changing_shells > 0 && shell.level == changing_shells && !is_winning;
        // Neighbouring shells need only differ. All outgoing ones lose to all incoming ones.
        let rank = f32::from(is_winning) - if is_outgoing || yields_to_outgoing { 2.0 } else { 0.0 };
        Self {
            axes: columns(Mat3::IDENTITY),
            origin: shell.probe.origin,
            first_origin: shell.probe.origin,
            step: shell.step,
            height_step: inputs.cell,
            from_outer_center: shell.outer.map_or(Vec3::ZERO, |cube| shell.probe.origin - cube.center),
            outer_radius: shell.outer.map_or(ENDLESS, |cube| cube.radius),
            inner_radius: shell.inner_radius,
            capture_radius: shell.capture_radius(),
            priority: if inputs.plane.is_some() { PLANE_PRIORITY * rank } else { rank },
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
