//! Indirect light: the irradiance volume, and which parts of it a frame must work out anew. See `docs/light.md`.

pub mod grid;
pub mod memory;
mod sun_samples;

use bytemuck::Zeroable;
use glam::{IVec2, UVec3, Vec3, Vec4};

use self::grid::Grid;
use self::memory::{VolumeAddresses, VolumeMemory};
use self::sun_samples::sun_samples;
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
    /// The sums that a bake keeps for each probe. They live for its one frame.
    pub tallies: Option<Buffer>,
    /// The channels whose light bounces anew.
    pub stale_channels: Vec<u32>,
    pub are_cubes_stale: bool,
}

pub struct IndirectLight {
    pub grid: Grid,
    pub memory: VolumeMemory,
    pub work: VolumeWork,
    uniform: Uniform<Volume>,
    /// `None` while indirect light is off.
    settings: Option<LightSettings>,
    is_baked: bool,
    is_cached: bool,
    has_smooth_materials: bool,
    /// Around all that dynamic lamps light, directly or not.
    dynamic_lamps: Region,
    /// The directions whose light the sun's channels hold.
    sun_places: [IVec2; SUN_SAMPLES as usize],
}

impl IndirectLight {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        let device = &uploads.device;
        Ok(Self {
            grid: Grid::NONE,
            memory: VolumeMemory::new(device, Grid::NONE)?,
            work: VolumeWork::default(),
            uniform: Uniform::new(uploads, "irradiance volume")?,
            settings: None,
            is_baked: false,
            is_cached: false,
            has_smooth_materials: false,
            dynamic_lamps: Region::default(),
            sun_places: Default::default(),
        })
    }

    pub fn is_on(&self) -> bool {
        self.settings.is_some()
    }

    pub fn has_reflections(&self) -> bool {
        self.is_on() && self.has_smooth_materials
    }

    /// Plans a bake if the static scene has changed, and widens `changes` to all that they reach indirectly.
    pub fn follow_scene(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        gpu_scene: &GpuScene,
        settings: &Settings,
        changes: &mut Changes,
    ) -> Result<()> {
        let method = Method::of(settings);
        let is_on = method.has_indirect_light && settings.light.indirect > 0.0 && settings.show == Show::Final;
        changes.is_restyled |= is_on != self.is_on();
        (self.settings, self.is_cached) = (is_on.then(|| settings.light.clone()), method.is_cached);
        self.is_baked &= gpu_scene.movement != Movement::Everything && !gpu_scene.is_rebaking;
        // A material that was once smooth counts until the next bake, so an edit visits no others.
        self.has_smooth_materials = if self.is_baked || !is_on {
            let mut changed = gpu_scene.materials.changed.iter().filter_map(|&id| scene.material(id));
            self.has_smooth_materials || changed.any(may_reflect)
        } else {
            scene.materials.values().any(may_reflect)
        };
        self.has_smooth_materials |= !gpu_scene.pose().effects.waters.is_empty();
        self.work = VolumeWork::default();
        if !is_on {
            return Ok(());
        }
        if !self.is_baked {
            self.plan_bake(uploads, scene)?;
            changes.is_restyled = true;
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

    fn plan_bake(&mut self, uploads: &mut Uploads, scene: &Scene) -> Result<()> {
        let grid = Grid::of(scene);
        (self.memory, self.grid) = (VolumeMemory::new(&uploads.device, grid)?, grid);
        // Patches that no ray meets are never lit, nor is the channel of dynamic lamps if there are none.
        [&self.memory.direct_radiance, &self.memory.channels]
            .iter()
            .for_each(|buffer| uploads.start_with_zeros(buffer));
        self.work.tallies = Some(memory::probe_tallies(uploads, grid)?);
        self.is_baked = true;
        Ok(())
    }

    /// Plans the relighting that `changes` call for, and uploads what the shaders need.
    pub fn follow_light(&mut self, uploads: &mut Uploads, scene: &GpuScene, to_sun: Vec3, changes: &Changes) {
        let Some(settings) = &self.settings else { return self.uniform.set(uploads, Volume::zeroed()) };
        let is_all_stale = changes.is_restyled || !self.is_cached;
        let suns = sun_samples(to_sun);
        let traced = std::mem::replace(&mut self.sun_places, suns.map(|sample| sample.place));
        let is_stale = |&channel: &u32| {
            let index = channel as usize;
            let is_used = channel != CHANNEL_DYNAMIC || !self.dynamic_lamps.is_empty();
            is_used && (is_all_stale || changes.channels[index] || traced.get(index) != self.sun_places.get(index))
        };
        self.work.stale_channels = (0..LIGHT_CHANNELS).filter(is_stale).collect();
        self.work.are_cubes_stale = changes.is_everywhere || !self.work.stale_channels.is_empty();

        let dynamic_meshes = scene.instances.dynamic_spheres();
        let mut directions = [Vec4::ZERO; _];
        directions.iter_mut().zip(self.grid.directions()).for_each(|(slot, direction)| *slot = direction.extend(0.0));
        let volume = Volume {
            first_probe: self.grid.first_probe,
            spacing: self.grid.spacing,
            size: self.grid.size,
            probe_count: self.grid.probe_count(),
            addresses: self.memory.addresses(),
            ray_pairs: self.grid.ray_pairs(),
            strength: settings.indirect,
            fill: settings.fill,
            ray_weights: directions.iter().map(|direction| direction.truncate().abs()).sum::<Vec3>().recip(),
            cell: scene.scale.cell,
            dynamic_mesh_count: dynamic_meshes.as_slice().len() as u32,
            has_reflections: self.has_smooth_materials.into(),
            padding: UVec3::ZERO,
            sun_samples: suns.map(|sample| sample.direction().extend(sample.weight)),
            dynamic_meshes: dynamic_meshes.packed(),
            dynamic_lamps: self.dynamic_lamps.record(),
            directions,
        };
        self.uniform.set(uploads, volume);
    }
}

impl Resources for IndirectLight {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        match name {
            "volume" => Some(Resource::Buffer(self.uniform.buffer())),
            "probe_tallies" => self.work.tallies.as_ref().map(Resource::Buffer),
            _ => self.memory.find(name),
        }
    }
}

fn may_reflect(material: &Material) -> bool {
    let may_be_smooth = material.roughness < ROUGHEST_REFLECTOR || material.metallic_roughness_texture.is_some();
    !material.unlit && (material.glazed || may_be_smooth)
}
