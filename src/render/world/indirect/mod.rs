//! Indirect light: the irradiance volume, and which parts of it a frame must work out anew. See `docs/light.md`.

pub mod grid;
pub mod memory;
pub mod steps;
mod sun_samples;

use bytemuck::Zeroable;
use glam::{UVec3, Vec3, Vec4};

use self::grid::Grid;
use self::memory::{VolumeAddresses, VolumeMemory};
use self::steps::Step;
use self::sun_samples::{SunSample, sun_samples};
use super::changes::{Changes, Region, RegionRecord, Sphere};
use super::gpu_scene::GpuScene;
use super::gpu_scene::instances::Movement;
use crate::gpu::buffer::Buffer;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::settings::{LightSettings, Show};
use crate::{Material, Result, Scene, Settings};

shader_structs! {
    Volume {
        addresses: VolumeAddresses,
        first_probe: Vec3, spacing: f32, size: UVec3, probe_count: u32, ray_weights: Vec3, ray_pairs: u32,
        strength: f32, fill: f32, cell: f32, has_reflections: u32,
        padding: UVec3, dynamic_mesh_count: u32,
        sun_samples: [Vec4; SUN_SAMPLES as usize],
        dynamic_meshes: [Vec4; MAX_CHANGES as usize],
        dynamic_lamps: RegionRecord,
        directions: [Vec4; MAX_RAY_PAIRS as usize],
    }
}

/// What this frame does to the volume.
#[derive(Default)]
pub struct VolumeWork {
    /// To the one that a rebake is making.
    pub ahead: Vec<Step>,
    /// To the one in use.
    pub steps: Vec<Step>,
    pub are_cubes_stale: bool,
}

/// The light of the static scene as it was at one time.
pub struct Bake {
    pub memory: VolumeMemory,
    /// The sums that it keeps for each probe while it is made.
    tallies: Option<Buffer>,
    uniform: Uniform<Volume>,
    /// The directions whose light the sun's channels hold.
    suns: [SunSample; SUN_SAMPLES as usize],
    /// While it is made, the channels whose lights have changed since it was begun.
    missed: [bool; LIGHT_CHANNELS as usize],
}

pub struct IndirectLight {
    pub grid: Grid,
    pub shown: Bake,
    /// The one that a rebake is making over several frames.
    pub next: Option<Bake>,
    pub work: VolumeWork,
    /// `None` while indirect light is off.
    settings: Option<LightSettings>,
    is_baked: bool,
    is_cached: bool,
    has_smooth_materials: bool,
    /// Around all that dynamic lamps light, directly or not.
    dynamic_lamps: Region,
}

impl Bake {
    fn new(uploads: &mut Uploads, grid: Grid, to_sun: Vec3) -> Result<Self> {
        let memory = VolumeMemory::new(&uploads.device, grid)?;
        // Patches that no ray meets are never lit, nor is the channel of dynamic lamps if there are none.
        [&memory.direct_radiance, &memory.channels].iter().for_each(|buffer| uploads.start_with_zeros(buffer));
        Ok(Self {
            memory,
            tallies: Some(memory::probe_tallies(uploads, grid)?),
            uniform: Uniform::new(uploads, "irradiance volume")?,
            suns: sun_samples(to_sun),
            missed: Default::default(),
        })
    }

    /// `common` has all that is the same for any bake.
    fn upload(&mut self, uploads: &mut Uploads, common: Volume) {
        let sun_samples = self.suns.map(|sample| sample.direction().extend(sample.weight));
        self.uniform.set(uploads, Volume { addresses: self.memory.addresses(), sun_samples, ..common });
    }
}

impl IndirectLight {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        Ok(Self {
            grid: Grid::NONE,
            shown: Bake::new(uploads, Grid::NONE, Vec3::Y)?,
            next: None,
            work: VolumeWork::default(),
            settings: None,
            is_baked: false,
            is_cached: false,
            has_smooth_materials: false,
            dynamic_lamps: Region::default(),
        })
    }

    pub fn is_on(&self) -> bool {
        self.settings.is_some()
    }

    pub fn has_reflections(&self) -> bool {
        self.is_on() && self.has_smooth_materials
    }

    /// Plans the frame's part of a bake, and widens `changes` to all that they reach indirectly.
    pub fn follow_scene(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        gpu_scene: &GpuScene,
        settings: &Settings,
        to_sun: Vec3,
        changes: &mut Changes,
    ) -> Result<()> {
        let method = Method::of(settings);
        let is_on = method.has_indirect_light && settings.light.indirect > 0.0 && settings.show == Show::Final;
        changes.is_restyled |= is_on != self.is_on();
        (self.settings, self.is_cached) = (is_on.then(|| settings.light.clone()), method.is_cached);
        let rebake = &gpu_scene.rebake;
        let misses_rebake = !is_on && (self.next.is_some() || rebake.starts_light());
        self.is_baked &= gpu_scene.movement != Movement::Everything && !rebake.is_whole && !misses_rebake;
        self.next.take_if(|_| !self.is_baked);
        // A material that was once smooth counts until the next whole bake, so an edit visits no others.
        self.has_smooth_materials = if self.is_baked || !is_on {
            let mut changed = gpu_scene.materials.changed.iter().filter_map(|&id| scene.material(id));
            self.has_smooth_materials || changed.any(may_reflect)
        } else {
            scene.materials.values().any(may_reflect)
        };
        self.has_smooth_materials |= !gpu_scene.pose().effects.waters.is_empty();
        (self.work, self.shown.tallies) = Default::default();
        if !is_on {
            return Ok(());
        }
        if !self.is_baked {
            self.grid = Grid::of(scene);
            (self.shown, self.work.steps) = (Bake::new(uploads, self.grid, to_sun)?, Step::GEOMETRY.into());
            (self.is_baked, changes.is_restyled) = (true, true);
        } else if rebake.starts_light() {
            self.next = Some(Bake::new(uploads, self.grid, to_sun)?);
        }

        changes.is_everywhere |= changes.channels[CHANNEL_STATIC as usize];
        let before = std::mem::take(&mut self.dynamic_lamps);
        for reach in gpu_scene.lights.dynamic_reaches() {
            // As `dynamic_lamp_share` in `dynamic_lamps.glsl` has it.
            let probe_reach = IRRADIANCE_REACH * self.grid.spacing;
            let to_probes = (reach.radius - probe_reach).max(LEAST_DYNAMIC_LAMP_REACH * reach.radius);
            let bounced = self.grid.lit_by_probes_in(Sphere { radius: to_probes, ..reach }.bounds());
            self.dynamic_lamps
                .add_part(Sphere { radius: to_probes + probe_reach, ..reach }, bounced.union(reach.bounds()));
        }
        if changes.channels[CHANNEL_DYNAMIC as usize] {
            // Dynamic lamps share their channel, so the light of one may show wherever any of them reaches.
            changes.lights.add_all(&before);
            changes.lights.add_all(&self.dynamic_lamps);
        }
        Ok(())
    }

    /// Plans the relighting that `changes` call for, and uploads what the shaders need.
    pub fn follow_light(&mut self, uploads: &mut Uploads, scene: &GpuScene, to_sun: Vec3, changes: &Changes) {
        let Some(LightSettings { indirect: strength, fill }) = self.settings else {
            return self.shown.uniform.set(uploads, Volume::zeroed());
        };
        let is_all_stale = changes.is_restyled || !self.is_cached;
        let mut changed = changes.channels.map(|has_changed| has_changed || is_all_stale);
        if let Some(next) = &mut self.next {
            next.missed.iter_mut().zip(changed).for_each(|(missed, has_changed)| *missed |= has_changed);
            self.work.ahead = Step::of_bake(scene.rebake.light.clone());
        }
        // Texels keep the old light until the rebake captures them again.
        let finished = self.next.take_if(|_| scene.rebake.light.end == 1.0);
        let is_replaced = finished.is_some();
        if let Some(finished) = finished {
            (changed, self.work.steps) = (finished.missed, std::mem::take(&mut self.work.ahead));
            (changed[CHANNEL_DYNAMIC as usize], self.shown) = (true, finished);
        }
        let suns = sun_samples(to_sun);
        let traced = std::mem::replace(&mut self.shown.suns, suns);
        let is_stale = |&channel: &u32| {
            let index = channel as usize;
            let has_turned = traced.get(index).is_some_and(|traced| traced.place != suns[index].place);
            (channel != CHANNEL_DYNAMIC || !self.dynamic_lamps.is_empty()) && (changed[index] || has_turned)
        };
        self.work.steps.extend((0..LIGHT_CHANNELS).filter(is_stale).flat_map(Step::relight));
        self.work.are_cubes_stale = changes.is_everywhere || is_replaced || !self.work.steps.is_empty();

        let dynamic_meshes = scene.instances.dynamic_spheres();
        let mut directions = [Vec4::ZERO; _];
        directions.iter_mut().zip(self.grid.directions()).for_each(|(slot, direction)| *slot = direction.extend(0.0));
        let volume = Volume {
            first_probe: self.grid.first_probe,
            spacing: self.grid.spacing,
            size: self.grid.size,
            probe_count: self.grid.probe_count(),
            ray_pairs: self.grid.ray_pairs(),
            strength,
            fill,
            ray_weights: directions.iter().map(|direction| direction.truncate().abs()).sum::<Vec3>().recip(),
            cell: scene.scale.cell,
            dynamic_mesh_count: dynamic_meshes.as_slice().len() as u32,
            has_reflections: self.has_smooth_materials.into(),
            dynamic_meshes: dynamic_meshes.packed(),
            dynamic_lamps: self.dynamic_lamps.record(),
            directions,
            ..Volume::zeroed()
        };
        self.next.iter_mut().chain([&mut self.shown]).for_each(|bake| bake.upload(uploads, volume));
    }
}

impl Resources for Bake {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        match name {
            "volume" => Some(Resource::Buffer(self.uniform.buffer())),
            "probe_tallies" => self.tallies.as_ref().map(Resource::Buffer),
            _ => self.memory.find(name),
        }
    }
}

fn may_reflect(material: &Material) -> bool {
    let may_be_smooth = material.roughness < ROUGHEST_REFLECTOR || material.metallic_roughness_texture.is_some();
    !material.unlit && (material.glazed || may_be_smooth)
}
