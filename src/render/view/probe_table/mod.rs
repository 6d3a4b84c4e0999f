//! A frame's plan as shaders read it: a row for each probe, the sides of their lattices, and the list of faces.

mod records;
mod rows;

pub use self::records::TableInputs;
use self::records::{Face, Probe, ProbeSet, Side, Table};
use self::rows::Rows;

use crate::Result;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::{Uniform, UniformArray};
use crate::gpu::uploads::Uploads;
use crate::probe::plan::Plan;
use crate::render::probe_names::ProbeName;
use crate::render::shaders::constants::*;

const USUAL_MOVER_PROBES: u32 = 2;
/// The world's, and those of a few probes that turn with the camera.
const USUAL_FRAMES: usize = 8;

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
        self.faces.reserve(uploads, (table.slot_count + MAX_SKY_SLOTS) as usize + 4 * room)?;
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
