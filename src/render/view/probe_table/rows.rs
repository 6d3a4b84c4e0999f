//! Filling the probe table from a frame's plan.

use bytemuck::Zeroable;
use glam::Mat3;

use crate::probe::grid::FacePlace;
use crate::probe::lattice::Lattice;
use crate::probe::plan::{LayerPlan, Plan, Staleness};
use crate::probe::riders::{Rider, RidingFace, RidingProbe};
use crate::probe::rows::{Role, Row};
use crate::render::layout::flags;
use crate::render::probe_names::ProbeName;
use crate::render::shaders::constants::*;

use super::records::*;

/// A mover is small on the screen, so its own handovers have bands of only so many tiles.
const MOVER_BAND_TILES: u32 = 3;

/// A table while it is being filled.
pub struct Rows {
    pub table: Table,
    pub probes: Vec<Probe>,
    pub names: Vec<ProbeName>,
    pub sides: Vec<Side>,
    pub faces: Vec<Face>,
    pub sets: Vec<ProbeSet>,
    capture_count: usize,
}

impl Rows {
    pub fn of(plan: &Plan, inputs: &TableInputs<'_>) -> Self {
        let (probes, names, sides, faces, sets) = Default::default();
        let mut rows = Self { table: Table::of(plan, inputs), probes, names, sides, faces, sets, capture_count: 0 };
        // All upright probes share these.
        rows.add_sides(inputs.lattice, Mat3::IDENTITY);
        plan.layers.iter().for_each(|layer| rows.add_layer(layer, inputs));
        for (cube, probe) in rows.table.inner_cubes.iter_mut().zip(&rows.probes) {
            *cube = probe.origin.extend(probe.inner_radius);
        }
        rows.table.eye_probe = rows.names.iter().position(|&name| name == ProbeName::Eye).unwrap_or(0) as u32;
        rows.add_sky(inputs, plan.frame as u32);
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

    /// In `direct` mode layers lie on its lattice, and last for one frame.
    fn add_sky(&mut self, inputs: &TableInputs<'_>, frame: u32) {
        self.table.sky_probe = self.probes.len() as u32;
        let sky = Probe { axes: columns(Mat3::IDENTITY), origin: inputs.eye, generation: frame, ..Probe::zeroed() };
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
