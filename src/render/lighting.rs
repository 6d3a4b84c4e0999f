//! The light of the frame, as shaders see it.

use ash::vk::BufferUsageFlags as Usage;
use glam::{Vec3, Vec4};

use super::daylight::{Daylight, KeyLight, daylight, hours_at};
use super::gpu_scene::GpuScene;
use super::indirect::IndirectLight;
use super::layout::{bytes_of, flags, shader_structs};
use super::lighting_changes::{Changes, LightingHistory, RegionRecord, packed};
use super::shaders::constants::{CONTACT_CELLS, LAYER_STEADY, LightingFlags, MAX_CHANGES};
use crate::gpu::buffer::Buffer;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::settings::{Fault, ShadowPath, SkySettings};
use crate::{Result, Settings};

shader_structs! {
    Lighting {
        daylight: Daylight, to_sun: Vec3, cell: f32,
        changed_lights: RegionRecord,
        moved_casters: [Vec4; MAX_CHANGES as usize],
        crossed_lamps: [Vec4; MAX_CHANGES as usize],
        moved_caster_count: u32, crossed_lamp_count: u32, contact_reach: f32,
        epoch: u32, last_epoch: u32, sun_travel: u32, flags: LightingFlags, padding: u32,
    }
    ShadeCounts { texels: u32, rays: u32 }
}

/// The light of the hour as a frame shows it, and the exact direction of its shadow rays.
#[derive(Clone, Copy)]
pub struct HourLight {
    pub daylight: Daylight,
    to_sun: Vec3,
}

pub struct FrameLighting {
    pub history: LightingHistory,
    pub indirect: IndirectLight,
    pub shade_counts: Buffer,
    uniform: Uniform<Lighting>,
}

impl FrameLighting {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        let device = &uploads.device;
        Ok(Self {
            history: LightingHistory::default(),
            indirect: IndirectLight::new(uploads)?,
            shade_counts: Buffer::storage(device, "shade counts", bytes_of::<ShadeCounts>(1_u32), Usage::empty())?,
            uniform: Uniform::new(uploads, "lighting")?,
        })
    }

    /// Where texels are cached, a running hour advances in steps.
    pub fn light_at(&mut self, sky: &SkySettings, time: f64, key: Option<KeyLight>, is_cached: bool) -> HourLight {
        let exact = hours_at(sky, time);
        let shown = if is_cached { self.history.shown_hours(exact) } else { exact };
        HourLight { daylight: daylight(sky, shown, time, key), to_sun: daylight(sky, exact, time, key).key_direction }
    }

    /// Adds what the new daylight changes to `changes`. The indirect light must have followed the scene.
    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        scene: &GpuScene,
        HourLight { daylight, to_sun }: HourLight,
        changes: &mut Changes,
        settings: &Settings,
        cell: f32,
    ) {
        let (has_mirrors, last_epoch) = (self.indirect.has_mirrors(), self.history.epoch as u32);
        let is_steady_light_new = changes.layers[LAYER_STEADY as usize];
        self.history.advance(daylight, to_sun, changes, has_mirrors);
        self.indirect.follow_light(uploads, scene, daylight.key_direction, changes);
        let lighting = Lighting {
            daylight,
            changed_lights: changes.lights.record(),
            moved_casters: changes.casters.packed(),
            crossed_lamps: packed(&changes.crossed_lamps),
            crossed_lamp_count: changes.crossed_lamps.len() as u32,
            contact_reach: if self.indirect.is_on() { CONTACT_CELLS * scene.scale.cell } else { 0.0 },
            last_epoch,
            moved_caster_count: changes.casters.as_slice().len() as u32,
            epoch: self.history.epoch as u32,
            sun_travel: self.history.sun_travel,
            flags: flags([
                (LightingFlags::SHADOWS, settings.shadows != ShadowPath::Off),
                (LightingFlags::INVERTED_SHADOWS, settings.debug.fault == Fault::InvertedShadows),
                (LightingFlags::SUN_AT_REST, self.history.is_sun_at_rest),
                (LightingFlags::SOME_MIRRORS_STALE, has_mirrors && changes.is_anywhere()),
                (LightingFlags::ALL_MIRRORS_STALE, changes.is_in_every_mirror),
                (
                    LightingFlags::MIRROR_HITS_STALE,
                    has_mirrors && (is_steady_light_new || changes.is_still_scene_edited),
                ),
                (LightingFlags::EVERYWHERE, changes.is_everywhere),
                (LightingFlags::LAMP_SHADOWS_STALE, is_steady_light_new || changes.has_more_crossed_lamps),
                (LightingFlags::RESTYLED, changes.is_restyled),
                (LightingFlags::STILL_EDITED, changes.is_still_scene_edited),
            ]),
            cell,
            to_sun,
            padding: 0,
        };
        self.uniform.set(uploads, lighting);
    }
}

impl Resources for FrameLighting {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "lighting" => self.uniform.buffer(),
            "shade_counts" => &self.shade_counts,
            _ => return self.indirect.find(name),
        }))
    }
}
