//! The light of the frame, as shaders see it.

use glam::{UVec3, Vec3, Vec4};

use super::changes::{Changes, LightingHistory, RegionRecord, packed};
use super::daylight::{Daylight, cloud_drift, daylight, hours_at};
use super::gpu_scene::GpuScene;
use super::indirect::IndirectLight;
use super::indirect::reach::Focus;
use super::wind::{Wind, phase_at};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::render::layout::{flags, shader_structs};
use crate::render::shaders::constants::{AO_RAY_CELLS, DirtyFlags, LightingFlags, MAX_CHANGES};
use crate::settings::{Fault, ShadowPath};
use crate::{Result, Scene, Settings};

shader_structs! {
    Stir { phase: f32, stepped_phase: f32, wind: f32, cloud_drift: f32, padding: Vec3, cell: f32 }
    Lighting {
        daylight: Daylight, stir: Stir, to_sun: Vec3, cell: f32,
        changed_lights: RegionRecord,
        moved_casters: [Vec4; MAX_CHANGES as usize],
        crossed_lamps: [Vec4; MAX_CHANGES as usize],
        moved_caster_count: u32, crossed_lamp_count: u32, ambient_occlusion_reach: f32,
        epoch: u32, last_epoch: u32, sun_travel: u32, flags: LightingFlags,
        dirty_everywhere: DirtyFlags, padding: UVec3, dirty_in_changed_lights: DirtyFlags,
    }
}

/// What a frame is lit from.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    pub scene: &'a Scene,
    pub gpu_scene: &'a GpuScene,
    pub settings: &'a Settings,
    pub time: f64,
    /// One for each view.
    pub foci: &'a [Focus],
}

pub struct FrameLighting {
    pub history: LightingHistory,
    pub indirect: IndirectLight,
    /// Toward the key light.
    pub key_direction: Vec3,
    /// The step of the finest probes' grid.
    pub cell: f32,
    pub has_cloud_shadows: bool,
    uniform: Uniform<Lighting>,
}

impl FrameLighting {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        Ok(Self {
            history: LightingHistory::default(),
            indirect: IndirectLight::new(uploads)?,
            key_direction: Vec3::Y,
            cell: 1.0,
            has_cloud_shadows: false,
            uniform: Uniform::new(uploads, "lighting")?,
        })
    }

    /// Adds what the indirect light and the new hour change to `changes`.
    pub fn update(&mut self, uploads: &mut Uploads, occasion: Occasion<'_>, changes: &mut Changes) -> Result<()> {
        let Occasion { scene, gpu_scene, settings, time, foci } = occasion;
        // Where texels are cached, the colours of a running hour advance in steps. Shadow rays follow it exactly.
        let exact_hours = hours_at(&settings.sky, time);
        let hours = if Method::of(settings).is_cached { self.history.shown_hours(exact_hours) } else { exact_hours };
        let [daylight, exact] = [hours, exact_hours]
            .map(|hours| daylight(&settings.sky, hours, time, gpu_scene.lights.key).in_preset(settings.preset));
        (self.key_direction, self.cell) = (daylight.key_direction, settings.probe.cell.unwrap_or(gpu_scene.scale.cell));

        self.indirect.follow_scene(uploads, scene, gpu_scene, settings, foci, changes)?;
        let (has_reflections, last_epoch) = (self.indirect.has_reflections(), self.history.epoch as u32);
        let stir = self.follow_stir(gpu_scene, settings, hours, daylight.cloud_cover, changes);
        self.history.advance(daylight, exact.key_direction, changes, has_reflections);
        self.indirect.follow_light(uploads, gpu_scene, daylight.key_direction, changes)?;
        let lighting = Lighting {
            daylight,
            stir,
            to_sun: exact.key_direction,
            cell: self.cell,
            changed_lights: changes.lights.record(),
            moved_casters: changes.casters.packed(),
            moved_caster_count: changes.casters.as_slice().len() as u32,
            crossed_lamps: packed(&changes.crossed_lamps),
            crossed_lamp_count: changes.crossed_lamps.len() as u32,
            ambient_occlusion_reach: if self.indirect.is_on() { AO_RAY_CELLS * gpu_scene.scale.cell } else { 0.0 },
            epoch: self.history.epoch as u32,
            last_epoch,
            sun_travel: self.history.sun_travel,
            flags: flags([
                (LightingFlags::SHADOWS, settings.shadows != ShadowPath::Off),
                (LightingFlags::INVERTED_SHADOWS, settings.debug.fault == Fault::InvertedShadows),
                (LightingFlags::CLOUD_SHADOWS, self.has_cloud_shadows),
                (LightingFlags::SUN_AT_REST, self.history.is_sun_at_rest),
            ]),
            dirty_everywhere: changes.dirty_everywhere(has_reflections),
            dirty_in_changed_lights: changes.dirty_in_changed_lights(),
            padding: UVec3::ZERO,
        };
        self.uniform.set(uploads, lighting);
        Ok(())
    }

    /// What has no use stays 0, so that a scene without effects can be at rest.
    fn follow_stir(
        &self,
        gpu_scene: &GpuScene,
        settings: &Settings,
        hours: f64,
        cover: f32,
        changes: &mut Changes,
    ) -> Stir {
        let effects = &gpu_scene.pose().effects;
        let wind = Wind::of(settings, effects, gpu_scene.scale.cell);
        let used = |is_used: bool, value: f32| if is_used { value } else { 0.0 };
        let stir = Stir {
            phase: used(!effects.emitters.is_empty(), phase_at(effects.time)),
            stepped_phase: used(!effects.grassy.is_empty() || !effects.waters.is_empty(), wind.phase),
            wind: wind.strength,
            cloud_drift: used(self.has_cloud_shadows, cloud_drift(&settings.sky, hours, effects.stepped_time)),
            padding: Vec3::ZERO,
            cell: wind.cell,
        };
        if let Some(last) = &self.uniform.value {
            let clouds = (stir.cloud_drift, cover);
            changes.have_clouds_drifted =
                self.has_cloud_shadows && clouds != (last.stir.cloud_drift, last.daylight.cloud_cover);
            changes.have_ripples_moved = !effects.waters.is_empty() && stir.stepped_phase != last.stir.stepped_phase;
        }
        stir
    }
}

impl Resources for FrameLighting {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        if name == "lighting" { Some(Resource::Buffer(self.uniform.buffer())) } else { self.indirect.find(name) }
    }
}
