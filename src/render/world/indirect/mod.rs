//! Indirect light: the irradiance volume, and which parts of it a frame must work out anew. See `docs/light.md`.

pub mod jobs;
mod lattice;
pub mod memory;
pub mod reach;
mod residency;
mod siting;
mod sun_samples;

use bytemuck::Zeroable;
use glam::{UVec3, Vec3, Vec4};

use self::jobs::{JobInputs, Jobs, Relighting};
use self::lattice::{Level, RaySet, Stage};
use self::memory::{VolumeAddresses, VolumeMemory};
use self::reach::{Focus, Homes, Reach};
use self::residency::{Residency, Task};
use self::siting::{Siting, StaticScene};
use self::sun_samples::{SunSample, sun_samples};
use super::changes::{Changes, Region, RegionRecord, Sphere};
use super::gpu_scene::GpuScene;
use super::gpu_scene::instances::Movement;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::settings::{LightSettings, Show};
use crate::{Material, Result, Scene, Settings};

shader_structs! {
    VolumeLevel { home_low: Vec3, spacing: f32, home_high: Vec3, per_spacing: f32, padding: UVec3, steps: u32 }
    VolumeRays { weights: Vec3, pairs: u32, padding: UVec3, first: u32 }
    Volume {
        addresses: VolumeAddresses,
        brick_mask: u32, strength: f32, fill: f32, cell: f32,
        padding: u32, has_reflections: u32, dynamic_mesh_count: u32, edit_count: u32,
        levels: [VolumeLevel; VOLUME_LEVELS as usize],
        ray_sets: [VolumeRays; RAY_SETS as usize],
        sun_samples: [Vec4; SUN_SAMPLES as usize],
        dynamic_meshes: [Vec4; MAX_CHANGES as usize],
        dynamic_lamps: RegionRecord,
        edits: [Vec4; 2 * MAX_CHANGES as usize],
        directions: [Vec4; ALL_RAY_PAIRS as usize],
    }
}

/// The bricks of one scene.
struct Bake {
    residency: Residency,
    homes: Homes,
    /// All of the shaders' record that no frame changes.
    record: Box<Volume>,
}

impl Bake {
    fn new(scene: &Scene, gpu_scene: &GpuScene) -> Self {
        let cell = gpu_scene.scale.cell;
        let (homes, mut record) =
            (Homes::of(scene.held_subject(), cell), Box::new(Volume { cell, ..Volume::zeroed() }));
        let directions = RaySet::ALL.into_iter().flat_map(RaySet::directions);
        record.directions.iter_mut().zip(directions).for_each(|(slot, direction)| *slot = direction.extend(0.0));
        record.levels = Level::all().map(|level| VolumeLevel {
            // Shaders need not honour infinities.
            home_low: homes.at(level).min.min(Vec3::splat(ENDLESS)),
            home_high: homes.at(level).max.max(Vec3::splat(-ENDLESS)),
            spacing: level.spacing(cell),
            per_spacing: level.spacing(cell).recip(),
            padding: UVec3::ZERO,
            steps: level.steps(),
        });
        record.ray_sets = RaySet::ALL.map(|set| VolumeRays {
            weights: set.directions().map(Vec3::abs).sum::<Vec3>().recip(),
            pairs: set.pairs(),
            padding: UVec3::ZERO,
            first: set.first_direction(),
        });
        Self { residency: Residency::new(StaticScene { scene, gpu_scene, homes: &homes }.bounds()), homes, record }
    }
}

pub struct IndirectLight {
    pub memory: VolumeMemory,
    pub jobs: Jobs,
    /// `None` while indirect light is off.
    settings: Option<LightSettings>,
    bake: Option<Bake>,
    tasks: Vec<Task>,
    uniform: Uniform<Volume>,
    /// The directions whose light the sun's channels hold.
    suns: [SunSample; SUN_SAMPLES as usize],
    is_cached: bool,
    has_smooth_materials: bool,
    /// Around all that dynamic lamps light, directly or not; and all that they have relit in this frame.
    dynamic_lamps: Region,
    relit: Region,
}

impl IndirectLight {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        Ok(Self {
            memory: VolumeMemory::new(&uploads.device)?,
            jobs: Jobs::default(),
            settings: None,
            bake: None,
            tasks: Vec::new(),
            uniform: Uniform::new(uploads, "irradiance volume")?,
            suns: sun_samples(Vec3::Y),
            is_cached: false,
            has_smooth_materials: false,
            dynamic_lamps: Region::default(),
            relit: Region::default(),
        })
    }

    pub fn is_on(&self) -> bool {
        self.settings.is_some()
    }

    pub fn has_reflections(&self) -> bool {
        self.is_on() && self.has_smooth_materials
    }

    pub fn probes_baked(&self) -> u64 {
        self.tasks.iter().filter(|task| task.stage == Stage::Linked && !task.is_repeat).count() as u64
            * u64::from(BRICK_PROBES)
    }

    /// Forgets which way the views have come.
    pub fn start_over(&mut self) {
        self.bake.iter_mut().for_each(|bake| bake.residency.start_over());
    }

    /// Plans the frame's part of the bake, and widens `changes` to all that they reach indirectly.
    pub fn follow_scene(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        gpu_scene: &GpuScene,
        settings: &Settings,
        foci: &[Focus],
        changes: &mut Changes,
    ) -> Result<()> {
        let (method, rebake) = (Method::of(settings), &gpu_scene.rebake);
        let is_on = method.has_indirect_light && settings.light.indirect > 0.0 && settings.show == Show::Final;
        changes.is_restyled |= is_on != self.is_on();
        (self.settings, self.is_cached) = (is_on.then(|| settings.light.clone()), method.is_cached);
        let misses_edits = !is_on && (!gpu_scene.edited.is_empty() || !rebake.light.is_empty());
        self.bake.take_if(|_| gpu_scene.movement == Movement::Everything || rebake.is_whole || misses_edits);
        // A material that was once smooth counts until the next whole bake, so an edit visits no others.
        self.has_smooth_materials = if self.bake.is_some() || !is_on {
            let mut changed = gpu_scene.materials.changed.iter().filter_map(|&id| scene.material(id));
            self.has_smooth_materials || changed.any(may_reflect)
        } else {
            scene.materials.values().any(may_reflect)
        };
        self.has_smooth_materials |= !gpu_scene.pose().effects.waters.is_empty();
        if !is_on {
            self.tasks.clear();
            return Ok(());
        }
        if self.bake.is_none() {
            (self.memory, changes.is_restyled) = (VolumeMemory::new(&uploads.device)?, true);
        }
        let Bake { residency, homes, .. } = self.bake.get_or_insert_with(|| Bake::new(scene, gpu_scene));
        let reach = Reach { foci, homes, cell: gpu_scene.scale.cell };
        residency.note_edits(&gpu_scene.edited);
        self.tasks = residency.follow(&reach, &StaticScene { scene, gpu_scene, homes }, rebake.light.clone());
        if std::mem::take(&mut residency.has_changed) {
            self.memory.follow(&residency.stages, uploads)?;
        }
        self.follow_lamps(gpu_scene, changes);
        Ok(())
    }

    fn follow_lamps(&mut self, gpu_scene: &GpuScene, changes: &mut Changes) {
        changes.is_everywhere |= changes.channels[CHANNEL_STATIC as usize];
        self.relit = std::mem::take(&mut self.dynamic_lamps);
        let probe_reach = IRRADIANCE_REACH * Level(FINE_LEVELS - 1).spacing(gpu_scene.scale.cell);
        for reach in gpu_scene.lights.dynamic_reaches() {
            // As `dynamic_lamp_share` in `dynamic_lamps.glsl` has it.
            let radius = reach.radius.max(LEAST_DYNAMIC_LAMP_REACH * reach.radius + probe_reach);
            self.dynamic_lamps.add(Sphere { radius, ..reach });
        }
        if changes.channels[CHANNEL_DYNAMIC as usize] {
            // Dynamic lamps share their channel, so the light of one may show wherever any of them reaches.
            self.relit.add_all(&self.dynamic_lamps);
            changes.lights.add_all(&self.relit);
        } else {
            self.relit = Region::default();
        }
    }

    /// Plans the relighting that `changes` call for, and uploads what the shaders need.
    pub fn follow_light(
        &mut self,
        uploads: &mut Uploads,
        scene: &GpuScene,
        to_sun: Vec3,
        changes: &Changes,
    ) -> Result<()> {
        let Some((&LightSettings { indirect: strength, fill }, bake)) = self.settings.as_ref().zip(self.bake.as_ref())
        else {
            self.jobs = Jobs::default();
            self.uniform.set(uploads, Volume::zeroed());
            return Ok(());
        };
        let (is_all_stale, suns) = (changes.is_restyled || !self.is_cached, sun_samples(to_sun));
        let traced = std::mem::replace(&mut self.suns, suns);
        let is_stale = |&channel: &u32| match channel {
            _ if is_all_stale => true,
            ..SUN_SAMPLES => traced[channel as usize].place != suns[channel as usize].place,
            _ => channel == CHANNEL_STATIC && changes.has_static_lamp_changed(),
        };
        let Residency { stages, edits, .. } = &bake.residency;
        let channels = (0..LIGHT_CHANNELS).filter(is_stale).map(|channel| 1 << channel).sum();
        let relighting = Relighting { channels, lamps: &self.relit, is_recolored: changes.is_everywhere };
        let inputs = JobInputs { stages, tasks: &self.tasks, edits, relighting, cell: scene.scale.cell };
        self.jobs = Jobs::new(&inputs, |key| self.memory.entry_of(key));
        self.memory.jobs.write(0, self.jobs.words.iter().copied());
        self.memory.jobs.flush(uploads)?;

        let dynamic_meshes = scene.instances.dynamic_spheres();
        let mut corners = edits.iter().flat_map(|edit| [edit.min, edit.max]);
        let volume = Volume {
            addresses: self.memory.addresses(),
            brick_mask: self.memory.brick_mask,
            strength,
            fill,
            has_reflections: self.has_smooth_materials.into(),
            dynamic_mesh_count: dynamic_meshes.as_slice().len() as u32,
            edit_count: edits.len() as u32,
            sun_samples: suns.map(|sample| sample.direction().extend(sample.weight)),
            dynamic_meshes: dynamic_meshes.packed(),
            dynamic_lamps: self.dynamic_lamps.record(),
            edits: std::array::from_fn(|_| corners.next().unwrap_or_default().extend(0.0)),
            ..*bake.record
        };
        self.uniform.set(uploads, volume);
        Ok(())
    }
}

impl Resources for IndirectLight {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        if name == "volume" { Some(Resource::Buffer(self.uniform.buffer())) } else { self.memory.find(name) }
    }
}

fn may_reflect(material: &Material) -> bool {
    let may_be_smooth = material.roughness < ROUGHEST_REFLECTOR || material.metallic_roughness_texture.is_some();
    !material.unlit && (material.glazed || may_be_smooth)
}
