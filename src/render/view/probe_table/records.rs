//! The probe table's records, as shaders read them.

use bytemuck::Zeroable;
use glam::{IVec2, IVec4, Mat3, UVec2, UVec4, Vec2, Vec3, Vec4};

use crate::probe::drum::{self, Band, Drum};
use crate::probe::generations;
use crate::probe::grid::TILE;
use crate::probe::lattice::Lattice;
use crate::probe::method::{Handover, QuadRule, UpdatePolicy};
use crate::probe::plan::{FADE_LEVELS, Plan};
use crate::probe::plane;
use crate::probe::resolution::DRUM_SLOTS;
use crate::probe::riders::Riders;
use crate::probe::rows::{Role, Row};
use crate::probe::shells::{OUTER_MARGIN, SHELL_COUNT, Shell};
use crate::probe::side;
use crate::probe::sky::{SKY_SLOTS, SkyFace};
use crate::render::layout::{flags, shader_structs};
use crate::render::shaders::constants::*;
use crate::render::view::texel_cache::CacheLayout;
use crate::render::view::viewpoint::Viewpoint;
use crate::render::world::gpu_scene::movers::Movers;

const _: () = assert!(SHELL_COUNT == MAX_SHELLS && DRUM_SLOTS == MAX_SLOTS && drum::SECTORS == DRUM_SECTORS);
const _: () = assert!(TILE == TILE_SIZE && SKY_SLOTS == MAX_SKY_SLOTS as usize && TAG_GENERATION.capacity() == 256);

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
        cube_size: u32, slot_count: u32, finest_light_level: u32, padding: u32,
        viewpoint: Vec3, viewpoint_moves: u32,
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
    /// The origin of the sky's lattice.
    pub eye: Vec3,
    pub viewpoint: Viewpoint,
    pub finest_light_level: u32,
    pub cell: f32,
    /// The camera's near plane, which the finest probes share.
    pub near: f32,
    pub sky_faces: &'a [SkyFace],
    pub riders: &'a Riders,
    pub movers: &'a Movers,
    pub flags: TableFlags,
    pub small_quad_pixels: f32,
}

pub fn columns(axes: Mat3) -> [Vec4; 3] {
    [0, 1, 2].map(|column| axes.col(column).extend(0.0))
}

impl TableInputs<'_> {
    pub fn near_of(&self, shell: &Shell, side: u32) -> f32 {
        // A plane's captures hold what `depth_of` reads, with no factor.
        if self.plane.is_some() { 1.0 } else { shell.near_on(self.lattice.side(side)).max(self.near) }
    }
}

impl Side {
    pub fn of(side: &side::Side, frame: Mat3) -> Self {
        let &side::Side { axes, density, middle, size, first_diagonal, is_cap } = side;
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
    pub fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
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
            slot_count: inputs.layout.slots,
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
            band_tiles: inputs.layout.band_tiles,
            shell_count: count(Role::Current),
            changing_shells: if is_dithered { 0 } else { count(Role::Outgoing) },
            progress: plan.progress,
            outer_margin: OUTER_MARGIN,
            finest_light_level: inputs.finest_light_level,
            viewpoint: inputs.viewpoint.place,
            viewpoint_moves: inputs.viewpoint.moves,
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

    pub fn mark_live(&mut self, generation_id: u32) {
        self.live_generations[generation_id as usize / 32] |= 1 << (generation_id % 32);
    }

    /// What it shows, without what differs in every frame, or with what a frame captures or shades again.
    pub fn placement(&self) -> Self {
        let (probe_array, side_array, face_array, set_array, live_generations) = Default::default();
        let table = Self { probe_array, side_array, face_array, set_array, live_generations, ..*self };
        Self {
            flags: self.flags - TableFlags::NEW_VIEWPOINT,
            mover_generation_id: 0,
            last_mover_generation_id: 0,
            captures: [UVec4::ZERO; _],
            ..table
        }
    }
}

impl Face {
    pub fn placement(&self) -> Self {
        Self { to_image: IVec2::ZERO, flags: FaceFlags::empty(), ..*self }
    }
}

impl Probe {
    pub fn placement(&self) -> Self {
        let generation = if self.source == SOURCE_SKY { 0 } else { self.generation };
        Self { flags: self.flags - ProbeFlags::MOVED, generation, ..*self }
    }

    /// As the world has it.
    pub fn of(Row { role, shell, quads, update }: Row, inputs: &TableInputs<'_>, changing_shells: u32) -> Self {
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
