//! Indirect light: the irradiance volume, and which parts of it a frame must work out anew. See `docs/light.md`.

pub mod grid;
pub mod memory;
mod sun_samples;

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::{IVec2, UVec3, Vec3, Vec4};

use self::grid::Grid;
use self::memory::{NodeTallies, VolumeAddresses, VolumeMemory};
use self::sun_samples::sun_samples;
use super::gpu_scene::GpuScene;
use super::gpu_scene::instances::Movement;
use super::layout::{flags, shader_structs};
use super::lighting_changes::{Changes, Region, RegionRecord, Sphere};
use super::shaders::constants::*;
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::settings::{LightSettings, Show};
use crate::{Material, Result, Scene, Settings};

shader_structs! {
    Volume {
        addresses: VolumeAddresses,
        first_node: Vec3, spacing: f32, size: UVec3, node_count: u32, ray_weights: Vec3, ray_pairs: u32,
        strength: f32, fill: f32, cell: f32, flags: VolumeFlags,
        padding: UVec3, mover_count: u32,
        sun_samples: [Vec4; SUN_SAMPLES as usize],
        movers: [Vec4; MAX_CHANGES as usize],
        restless: RegionRecord,
        directions: [Vec4; MAX_RAY_PAIRS as usize],
    }
}

/// What this frame does to the volume.
#[derive(Default)]
pub struct VolumeWork {
    /// If it is to be baked.
    pub tallies: Option<NodeTallies>,
    /// The layers whose light bounces anew.
    pub stale_layers: Vec<u32>,
    pub are_cubes_stale: bool,
}

pub struct IndirectLight {
    pub grid: Grid,
    pub memory: VolumeMemory,
    pub work: VolumeWork,
    uniform: Uniform<Volume>,
    mirror_images: Buffer,
    mirror_hits: Buffer,
    /// `None` while indirect light is off.
    settings: Option<LightSettings>,
    is_baked: bool,
    is_cached: bool,
    has_smooth_materials: bool,
    /// Around all that restless lamps light, directly or not.
    restless: Region,
    /// The directions whose light the sun's layers hold.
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
            mirror_images: mirror_words(device, "mirror images", 0)?,
            mirror_hits: mirror_words(device, "mirror hits", 0)?,
            settings: None,
            is_baked: false,
            is_cached: false,
            has_smooth_materials: false,
            restless: Region::default(),
            sun_places: Default::default(),
        })
    }

    pub fn is_on(&self) -> bool {
        self.settings.is_some()
    }

    pub fn has_mirrors(&self) -> bool {
        self.is_on() && self.has_smooth_materials
    }

    /// Plans a bake if the still scene has changed, and widens `changes` to all that they reach indirectly.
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
        self.is_baked &= gpu_scene.movement != Movement::Everything && !gpu_scene.is_settling;
        // A material that was once smooth counts until the next bake, so an edit visits no others.
        self.has_smooth_materials = if self.is_baked || !is_on {
            let mut changed = gpu_scene.materials.changed.iter().filter_map(|&id| scene.material(id));
            self.has_smooth_materials || changed.any(may_mirror)
        } else {
            scene.materials.values().any(may_mirror)
        };
        self.work = VolumeWork::default();
        if !is_on {
            return Ok(());
        }
        if !self.is_baked {
            self.plan_bake(uploads, scene)?;
            changes.is_restyled = true;
        }

        changes.is_everywhere |= changes.layers[LAYER_STEADY as usize];
        let before = std::mem::take(&mut self.restless);
        for reach in gpu_scene.lights.restless_reaches() {
            // As `restless_share` in `restless.glsl` has it.
            let node_reach = NODE_REACH * self.grid.spacing;
            let to_nodes = (reach.radius - node_reach).max(LEAST_RESTLESS_REACH * reach.radius);
            let bounced = self.grid.lit_by_nodes_in(Sphere { radius: to_nodes, ..reach }.bounds());
            self.restless.add_part(Sphere { radius: to_nodes + node_reach, ..reach }, bounced.union(reach.bounds()));
        }
        if changes.layers[LAYER_RESTLESS as usize] {
            // Restless lamps share their layer, so the light of one may show wherever any of them reaches.
            changes.lights.add_all(&before);
            changes.lights.add_all(&self.restless);
        }
        Ok(())
    }

    /// If the scene needs them, gives each colour of the probe table a mirror image and a hit.
    pub fn fit_mirrors(&mut self, device: &Arc<Device>, color_bytes: u64) -> Result<()> {
        if self.has_mirrors() && self.mirror_images.size < color_bytes {
            (self.mirror_images, self.mirror_hits) = (
                mirror_words(device, "mirror images", color_bytes)?,
                mirror_words(device, "mirror hits", color_bytes)?,
            );
        }
        Ok(())
    }

    fn plan_bake(&mut self, uploads: &mut Uploads, scene: &Scene) -> Result<()> {
        let grid = Grid::of(scene);
        (self.memory, self.grid) = (VolumeMemory::new(&uploads.device, grid)?, grid);
        // Patches that no ray meets are never lit, nor is the layer of restless lamps if there are none.
        [&self.memory.direct_radiance, &self.memory.layers].iter().for_each(|buffer| uploads.start_with_zeros(buffer));
        self.work.tallies = Some(NodeTallies::new(uploads, grid)?);
        self.is_baked = true;
        Ok(())
    }

    /// Plans the relighting that `changes` call for, and uploads what the shaders need.
    pub fn follow_light(&mut self, uploads: &mut Uploads, scene: &GpuScene, to_sun: Vec3, changes: &Changes) {
        let Some(settings) = &self.settings else { return self.uniform.set(uploads, Volume::zeroed()) };
        let is_all_stale = changes.is_restyled || !self.is_cached;
        let suns = sun_samples(to_sun);
        let traced = std::mem::replace(&mut self.sun_places, suns.map(|sample| sample.place));
        let is_stale = |&layer: &u32| {
            let index = layer as usize;
            let is_used = layer != LAYER_RESTLESS || !self.restless.is_empty();
            is_used && (is_all_stale || changes.layers[index] || traced.get(index) != self.sun_places.get(index))
        };
        self.work.stale_layers = (0..LAYERS).filter(is_stale).collect();
        self.work.are_cubes_stale = changes.is_everywhere || !self.work.stale_layers.is_empty();

        let movers = scene.instances.mover_spheres();
        let mut directions = [Vec4::ZERO; _];
        directions.iter_mut().zip(self.grid.directions()).for_each(|(slot, direction)| *slot = direction.extend(0.0));
        let volume = Volume {
            first_node: self.grid.first_node,
            spacing: self.grid.spacing,
            size: self.grid.size,
            node_count: self.grid.node_count(),
            addresses: self.memory.addresses(),
            ray_pairs: self.grid.ray_pairs(),
            strength: settings.indirect,
            fill: settings.fill,
            ray_weights: directions.iter().map(|direction| direction.truncate().abs()).sum::<Vec3>().recip(),
            cell: scene.scale.cell,
            mover_count: movers.as_slice().len() as u32,
            flags: flags([
                (VolumeFlags::MIRRORS, self.has_smooth_materials),
                (
                    VolumeFlags::ONLY_RESTLESS_STALE,
                    !changes.is_everywhere && self.work.stale_layers == [LAYER_RESTLESS],
                ),
            ]),
            padding: UVec3::ZERO,
            sun_samples: suns.map(|sample| sample.direction().extend(sample.weight)),
            movers: movers.packed(),
            restless: self.restless.record(),
            directions,
        };
        self.uniform.set(uploads, volume);
    }
}

impl Resources for IndirectLight {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "volume" => self.uniform.buffer(),
            "mirror_images" => &self.mirror_images,
            "mirror_hits" => &self.mirror_hits,
            _ => return self.memory.find(name),
        }))
    }
}

fn may_mirror(material: &Material) -> bool {
    let may_be_smooth = material.roughness < ROUGHEST_MIRROR || material.metallic_roughness_texture.is_some();
    !material.unlit && (material.glazed || may_be_smooth)
}

fn mirror_words(device: &Arc<Device>, name: &str, bytes: u64) -> Result<Buffer> {
    Buffer::storage(device, name, bytes, Usage::empty())
}
