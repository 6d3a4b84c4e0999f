//! One frame on the host: pose the scene, plan the probes, record the passes, submit.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::daylight::daylight;
use super::frame_data::{Inputs, SkyFace, frame_data};
use super::lighting_changes::{Changes, LightingHistory};
use super::passes::{self, Context};
use super::probe_store::{ProbeLayout, ProbeStore};
use super::world::{Movement, StillScene, Tracer, World};
use super::{Renderer, shared, slot_of};
use crate::gpu::uploads::Uploads;
use crate::probe::cube::Pyramid;
use crate::probe::plan::{Moment, Planner, sides_ahead};
use crate::settings::{Preset, ShadowPath};
use crate::{Camera, Counters, FrameStats, Result, Scene, Settings};

/// What the host remembers of earlier frames, and so of what the device's caches hold.
#[derive(Default)]
pub struct History {
    pub planner: Planner,
    /// The near plane of the picture that the screen holds, if it holds one.
    pub shown_near: Option<f32>,
    lighting: LightingHistory,
    /// The sky epoch in which each side of the sky was last in view.
    sky_sides: [Option<u64>; 6],
    is_restyled: bool,
}

impl History {
    pub fn forget_texels(&mut self) {
        self.planner.forget_faces();
        self.sky_sides = Default::default();
    }

    /// Forgets only what a change of settings outdates.
    pub fn follow_settings(&mut self, old: &Settings, new: &Settings) {
        let placement = |settings: &Settings| (settings.mode, settings.preset, settings.probe.cell);
        if placement(old) != placement(new) {
            self.planner.reset();
        }
        if old.show != new.show {
            self.forget_texels();
        }
        self.is_restyled |= old.style != new.style || old.shadows != new.shadows;
    }

    fn sky_faces(&mut self, view: Pyramid, is_cached: bool) -> Vec<SkyFace> {
        let epoch = self.lighting.sky_epoch;
        let face = |side: crate::probe::cube::Side| {
            let is_current = self.sky_sides[side.0 as usize].replace(epoch) == Some(epoch);
            SkyFace { side, is_stale: !(is_current && is_cached) }
        };
        sides_ahead(view).into_iter().map(face).collect()
    }
}

impl Renderer {
    pub(super) fn draw_frame(&mut self, scene: &Scene, camera: &Camera, time: f64) -> Result<()> {
        let slot = slot_of(self.frame_count);
        self.finish_slot(slot)?;
        let (allocations, pipelines) = (self.device.allocation_count.load(Relaxed), self.pipelines.count());
        self.resize(self.screen.size)?;
        let mut world = self.take_world(scene)?;
        let drawn = self.draw_world(&mut world, scene, camera, time);
        self.world = Some(world);
        self.in_flight[slot].stats = Some(FrameStats {
            allocations: self.device.allocation_count.load(Relaxed) - allocations,
            pipelines_compiled: self.pipelines.count() - pipelines,
            ..drawn?
        });
        self.frame_count += 1;
        Ok(())
    }

    /// The scene on the GPU, uploaded first if it is not there.
    fn take_world(&mut self, scene: &Scene) -> Result<World> {
        let tracer = if self.paths.shadows == ShadowPath::RayQuery { Tracer::RayQuery } else { Tracer::Bvh };
        if let Some(world) = self.world.take_if(|world| world.revision == scene.revision && world.tracer() == tracer) {
            return Ok(world);
        }
        self.wait()?;
        self.world = None;
        let world = World::new(&self.device, scene, tracer)?;
        world.bind(&mut self.descriptors)?;
        Ok(world)
    }

    fn draw_world(&mut self, world: &mut World, scene: &Scene, camera: &Camera, time: f64) -> Result<FrameStats> {
        let started = Instant::now();
        let (settings, history) = (&self.settings, &mut self.history);
        let mut uploads = Uploads::default();
        let mut changes = Changes { is_restyled: std::mem::take(&mut history.is_restyled), ..Changes::default() };
        let movement = world.advance(scene, &settings.animation, time, &mut uploads, &mut changes)?;
        if movement == Movement::Everything {
            history.planner.reset();
        }
        let daylight = daylight(&settings.sky, time, world.lights.key);
        history.lighting.advance(daylight, &mut changes);

        if self.probes.as_ref().is_none_or(|probes| probes.layout.size != settings.probe.size) {
            history.forget_texels();
        }
        let (view, cell) =
            (Pyramid::of_camera(camera, self.screen.size), settings.probe.cell.unwrap_or(world.scale.cell));
        let plan = history.planner.plan(&Moment {
            settings,
            cell,
            view,
            time,
            surroundings: &StillScene { scene, world },
            movers: &world.instances.mover_bounds,
            pose: world.pose_count,
            lighting: history.lighting.epoch,
        });

        let layout = ProbeLayout { size: settings.probe.size, slots: plan.slot_count };
        let probes = match &mut self.probes {
            Some(probes) if probes.layout == layout => probes,
            outdated => {
                self.device.wait_idle()?;
                *outdated = None;
                let probes = outdated.insert(ProbeStore::new(&self.device, &self.fixtures, layout)?);
                probes.bind(&self.descriptors, &self.fixtures);
                history.sky_sides = Default::default();
                probes
            }
        };

        let (paths, fixtures, screen) = (&self.paths, &self.fixtures, &self.screen);
        let context = Context { settings, paths, fixtures, world, probes, screen, plan: &plan, view, movement };
        let sky_faces = history.sky_faces(view, settings.probe.cache && settings.preset != Preset::Paper);
        let inputs = Inputs {
            cell,
            daylight,
            history: &history.lighting,
            changes: &changes,
            sky_faces: &sky_faces,
            palette_size: self.palette_size,
            is_cpu: self.device.adapter.is_cpu(),
        };
        let data: shared::Frame = frame_data(&context, &inputs);
        uploads.write(&fixtures.frame, 0, &[data]);

        let slot = slot_of(self.frame_count);
        if movement == Movement::Everything {
            passes::compile_ahead(&mut self.pipelines, &context)?;
        }
        let host = &mut self.in_flight[slot];
        host.stage(&self.device, &uploads)?;
        let mut frame = self.frames.begin(slot, &self.descriptors, &mut self.pipelines, settings.debug.fault)?;
        passes::record(&mut frame, &context, &data, &uploads, host)?;
        let cpu_ms = started.elapsed().as_secs_f64() * 1e3;
        match &mut self.window {
            Some(window) => window.submit(frame, slot, settings, screen.size)?,
            None => frame.submit()?,
        }

        history.shown_near = Some(data.near);
        let counters = Counters { texels_captured: passes::captured_texels(&context), ..Counters::default() };
        Ok(FrameStats {
            frame: self.frame_count,
            cpu_ms,
            counters,
            in_transition: plan.is_fading(),
            ..FrameStats::default()
        })
    }
}
