//! The renderer's public face, and the frame on a device of its own: prepare, record, submit, present.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::compiling::Compiling;
use super::host_camera::HostCamera;
use super::passes::parts::FrameParts;
use super::screen::Screen;
#[cfg(feature = "shader-reload")]
use super::shader_reload::ShaderWatch;
use super::state::RenderState;
use super::view::targets::check_size;
use super::view::{Reuse, View};
use super::window::Window;
use super::{passes, paths};
use crate::gpu::adapter::Adapter;
use crate::gpu::budget::Budget;
use crate::gpu::context::{DeviceContext, Instruments};
use crate::gpu::device::Device;
use crate::gpu::frames_in_flight::{FRAMES_IN_FLIGHT, FramesInFlight};
use crate::gpu::instance::Instance;
use crate::gpu::renderdoc::Capture;
use crate::gpu::selection::choose_adapter;
use crate::settings::{Fault, Validation};
use crate::{
    Camera, CompileProgress, Counters, DeviceInfo, Error, FrameStats, MemoryUsage, PassTime, Paths, Result, Scene,
    Settings, Size, ValidationLog, Viewport,
};

/// Statistics that nobody takes are dropped after this many frames.
const KEPT_STATS: usize = 256;

/// Lists the Vulkan devices, as the `[device]` settings let the renderer see them.
pub fn devices(settings: &Settings) -> Result<Vec<DeviceInfo>> {
    let instance = Instance::new(&settings.device, &[])?;
    Ok(Adapter::list(&instance, &settings.device.hide)?.iter().map(paths::describe).collect())
}

/// The device that [`Renderer::new`] would take. It is not opened.
pub fn chosen_device(settings: &Settings) -> Result<DeviceInfo> {
    Ok(paths::describe(&choose_device(settings)?.1))
}

/// The device that the settings choose, with no window.
pub(super) fn open_device(settings: &Settings) -> Result<Arc<Device>> {
    let (instance, adapter) = choose_device(settings)?;
    Device::new(instance, adapter, &[])
}

fn choose_device(settings: &Settings) -> Result<(Arc<Instance>, Adapter)> {
    settings.validate()?;
    let instance = Instance::new(&settings.device, &[])?;
    let adapters = Adapter::list(&instance, &settings.device.hide)?;
    let adapter = choose_adapter(&adapters, settings.device.select.as_deref(), paths::missing)?.clone();
    Ok((instance, adapter))
}

/// Draws scenes by texel splatting.
///
/// ```
/// use texel_splat::{Renderer, Scene, Settings, Size};
///
/// let (scene, size) = (Scene::load("assets/bench/ring.glb")?, Size::new(160, 90));
/// let mut renderer = Renderer::new(&Settings::default(), size)?;
/// renderer.draw(&scene, &scene.default_camera(size, 60.0), 0.0)?;
/// assert_eq!(renderer.read_picture()?.rgba.len(), 160 * 90 * 4);
/// # Ok::<(), texel_splat::Error>(())
/// ```
pub struct Renderer {
    info: DeviceInfo,
    is_validated: bool,
    frame_count: u64,
    finished: VecDeque<FrameStats>,
    /// Whether no view of the last frame had anything to do.
    was_idle: bool,
    capture: Option<Capture>,
    #[cfg(feature = "shader-reload")]
    shader_watch: ShaderWatch,

    pub(super) window: Option<Window>,
    /// Of the first view of the last frame that was recorded for a host.
    pub(super) host_camera: Option<HostCamera>,
    pub(super) screen: Screen,
    pub(super) state: Box<RenderState>,
    pub(super) compiling: Compiling,
    pub(super) frames: FramesInFlight,
    /// For each slot, the statistics that the host knows. They are completed when the frame has finished.
    reports: Vec<Option<FrameStats>>,
    pub(super) context: DeviceContext,
}

/// The statistics of a frame that has just been recorded.
pub(super) fn describe(views: &[FrameParts<'_>], started: Instant, planned: Instant) -> FrameStats {
    let (plan_ms, record_ms) = ((planned - started).as_secs_f64() * 1e3, planned.elapsed().as_secs_f64() * 1e3);
    let sheets = || views.iter().flat_map(|parts| &parts.view.movers.sheets);
    let of_world = views.iter().map(passes::capture::captured_texels);
    FrameStats {
        cpu_ms: plan_ms + record_ms,
        plan_ms,
        record_ms,
        started: Some(started),
        counters: Counters {
            texels_captured: of_world.chain(sheets().map(|sheet| sheet.texels)).sum(),
            triangles: sheets().map(|sheet| sheet.triangles).sum(),
            probes_baked: views[0].world.lighting.indirect.probes_baked(),
            ..Counters::default()
        },
        in_transition: views.iter().any(|parts| parts.work.plan.is_in_handover()),
        ..FrameStats::default()
    }
}

/// A frame's slot, and the running totals as it starts.
#[derive(Clone, Copy)]
pub(super) struct FrameStart {
    pub slot: usize,
    wait_ms: f64,
    allocations: u64,
    pipelines: u64,
}

impl Renderer {
    /// A renderer that draws to memory. It needs no display.
    pub fn new(settings: &Settings, size: Size) -> Result<Self> {
        Self::on_device(open_device(settings)?, settings, size, FRAMES_IN_FLIGHT)
    }

    pub(super) fn on_device(device: Arc<Device>, settings: &Settings, size: Size, slots: usize) -> Result<Self> {
        if device.adapter.is_cpu() && settings.device.validation == Validation::GpuAssisted {
            log::info!("GPU-assisted checks on a CPU need a current driver and layer; see docs/debugging.md");
        }
        let mut context = DeviceContext::new(device.clone(), slots, settings.device.pipeline_cache)?;
        let mut renderer = Self {
            info: paths::describe(&device.adapter),
            is_validated: settings.device.validation != Validation::Off,
            frame_count: 0,
            finished: VecDeque::new(),
            was_idle: false,
            capture: None,
            #[cfg(feature = "shader-reload")]
            shader_watch: ShaderWatch::new(),
            window: None,
            host_camera: None,
            screen: Screen::new(size),
            compiling: Compiling::default(),
            state: Box::new(RenderState::new(&mut context.uploads, settings, size)?),
            frames: FramesInFlight::new(&device, slots)?,
            reports: vec![None; slots],
            context,
        };
        renderer.follow_debug_settings();
        log::info!("device: {}", renderer.info.name);
        renderer.state.paths.reasons.iter().for_each(|reason| log::info!("{reason}"));
        Ok(renderer)
    }

    /// Starts a frame that shows `scene` at `time`, in seconds, and returns without waiting for it.
    ///
    /// The scene is uploaded when it is not the one last drawn. After that, only its edits are.
    /// Time drives animation, the hour and the crossfade between cells; if it stands
    /// still or runs backward while the camera changes cell, the probes change at once.
    pub fn draw(&mut self, scene: &Scene, camera: &Camera, time: f64) -> Result<()> {
        camera.validate()?;
        self.draw_views(scene, &[Viewport::new(self.state.settings.view.apply(*camera), self.screen.size)], time)
    }

    /// As [`Self::draw`], with any number of views of the scene. What no view covers is clear, or in a window black.
    ///
    /// The scene is uploaded, posed and lit once for them all. Each view has probes and texels of its own, which it
    /// keeps for as long as it keeps its place in the list.
    ///
    /// ```no_run
    /// # use texel_splat::{Camera, Rect, Renderer, Scene, Settings, Size, Viewport, glam::Vec3};
    /// # let (scene, now) = (Scene::builtin(), 0.0);
    /// # let (camera, roof) = (Camera::new(Vec3::Z, Vec3::ZERO), scene.find_node("roof").unwrap());
    /// let mut renderer = Renderer::new(&Settings::default(), Size::new(1280, 720))?;
    /// let mut overhead = Camera::new(50.0 * Vec3::Y, Vec3::ZERO);
    /// (overhead.up, overhead.ortho_height) = (Vec3::NEG_Z, Some(40.0));
    /// let mut map = Viewport::new(overhead, Rect::new(1100, 20, 160, 160));
    /// (map.options.pixel_size, map.options.hidden) = (Some(2.0), vec![roof]);
    /// renderer.draw_views(&scene, &[Viewport::new(camera, Size::new(1280, 720)), map], now)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn draw_views(&mut self, scene: &Scene, views: &[Viewport], time: f64) -> Result<()> {
        self.check_own_device()?;
        if !time.is_finite() {
            return Err(Error::Invalid(format!("the time {time} is not a finite number")));
        }
        if self.window.as_ref().is_some_and(|window| window.is_minimized) {
            return Ok(());
        }
        #[cfg(feature = "shader-reload")]
        self.rehearse_reloaded_shaders(scene, views, time)?;
        let Some(capture) = self.capture.take() else { return self.draw_frame(scene, views, time) };
        capture.around(|| self.draw_frame(scene, views, time).and_then(|()| self.wait()))?;
        if self.was_idle {
            log::warn!("the captured frame ran no pass, since nothing had changed; a cold capture runs them all");
        }
        Ok(())
    }

    /// Has `listener` told how far the compiling has come, whenever a frame lacks pipelines: once as it starts, and
    /// after each pipeline. They are compiled on all cores, while the call that draws or records waits and tells it.
    pub fn on_compile(&mut self, listener: impl FnMut(CompileProgress) + Send + Sync + 'static) {
        self.compiling.listener = Some(Box::new(listener));
    }

    /// Waits until every frame has finished.
    pub fn wait(&mut self) -> Result<()> {
        self.check_own_device()?;
        (0..FRAMES_IN_FLIGHT as u64).try_for_each(|later| self.finish_slot(self.slot_of(self.frame_count + later)))
    }

    /// The statistics of the frames that have finished since the last call, oldest first: at most the last 256.
    pub fn take_stats(&mut self) -> Vec<FrameStats> {
        self.finished.drain(..).collect()
    }

    /// Changes the settings, except for those of `[device]`. After an error the old ones still hold.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        settings.validate()?;
        self.state.set_settings(&mut self.context.uploads, settings)?;
        self.follow_debug_settings();
        Ok(())
    }

    /// Empties every cache of probes and light, so that the same frames do the same work again. The scene and the
    /// pipelines stay on the device.
    pub fn clear_caches(&mut self) {
        self.state.clear_caches();
    }

    /// Changes the size of the picture. After an error the old size still holds.
    ///
    /// With a window, a size with no pixels means that it is minimised: until the next size, `draw` does nothing.
    pub fn resize(&mut self, size: Size) -> Result<()> {
        if let Some(window) = &mut self.window {
            window.is_minimized = size.area() == 0;
            if window.is_minimized {
                return Ok(());
            }
        }
        check_size(&self.context.device.adapter, size)?;
        // One view that fills the picture is likely to do so again, and any failure then comes from this call.
        if let [view] = &mut self.state.views[..]
            && view.size() == self.screen.size
        {
            view.resize(&mut self.context.uploads, size)?;
        }
        self.screen.resize(size);
        Ok(())
    }

    /// Looks for edits to the shaders' files, and compiles them on other threads. The call that finds them finished
    /// puts them to use, and returns their names or their error. The folder is that of `TEXEL_SPLAT_SHADERS`, or else
    /// of the source tree. After an error, here or in the first frame that uses one of them, the old shaders stay.
    #[cfg(feature = "shader-reload")]
    pub fn reload_shaders(&mut self) -> Result<Vec<&'static str>> {
        let names = self.shader_watch.poll(&mut self.context.pipelines, self.compiling.met.last().copied())?;
        if !names.is_empty() {
            self.state.forget_texels();
        }
        Ok(names)
    }

    /// Whether edited shaders are being compiled.
    #[cfg(feature = "shader-reload")]
    pub fn is_reloading_shaders(&self) -> bool {
        self.shader_watch.is_busy()
    }

    /// Why the shaders in use are not those of the files. It lasts until the files are mended.
    #[cfg(feature = "shader-reload")]
    pub fn shader_error(&self) -> Option<&str> {
        self.shader_watch.error.as_deref()
    }

    /// Saves the next frame to `file` as a RenderDoc capture. It does the work that it would do anyway, which may be
    /// none; to see every pass, call [`Self::forget_texels`] too.
    pub fn capture_next_frame(&mut self, file: &Path) -> Result<()> {
        self.check_own_device()?;
        self.capture = Some(Capture::new(file)?);
        Ok(())
    }

    /// Has the next frame capture and shade every texel in view anew.
    pub fn forget_texels(&mut self) {
        self.state.forget_texels();
    }

    /// Keeps pictures to a palette, whatever the settings say. With `None`, they choose again.
    pub fn set_palette(&mut self, palette: Option<&crate::Palette>) -> Result<()> {
        self.state.set_palette(&mut self.context.uploads, palette)
    }

    /// The palette that the first view keeps to: the one that was set, that of `style.palette`, or the one that the last frame learnt for `style.colors`.
    pub fn palette(&self) -> Option<&crate::Palette> {
        self.state.views[0].look.style.palette.as_ref()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub(crate) fn chosen_palette(&self) -> Option<&crate::Palette> {
        self.state.views[0].look.style.chosen_palette()
    }

    pub(crate) fn size(&self) -> Size {
        self.screen.size
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        &self.info
    }

    /// The paths in use.
    pub fn paths(&self) -> &Paths {
        &self.state.paths
    }

    /// The device memory in use.
    pub fn memory(&self) -> MemoryUsage {
        MemoryUsage {
            total: self.context.device.allocated_bytes.load(Relaxed),
            probes: self.state.views.iter().map(View::probe_bytes).sum(),
        }
    }

    /// What the validation layer has said.
    pub fn validation_log(&self) -> ValidationLog {
        self.context.device.instance.log.clone()
    }

    /// On a driver that compiles at first use, a second device draws this frame first, so that the real one never stalls.
    #[cfg(feature = "shader-reload")]
    fn rehearse_reloaded_shaders(&mut self, scene: &Scene, views: &[Viewport], time: f64) -> Result<()> {
        if !self.context.device.adapter.has_quirk(crate::gpu::quirks::Quirk::CompilesAtFirstUse)
            || self.state.settings.device.renderdoc
        {
            return Ok(());
        }
        self.shader_watch.rehearse(&self.context.pipelines, |code| {
            let (scene, views, size) = (scene.copy_to_draw(), views.to_vec(), self.screen.size);
            let mut settings = self.state.settings.clone();
            (settings.device.select, settings.device.validation) = (Some(self.info.index.to_string()), Validation::Off);
            move || {
                let mut second = Self::new(&settings, size)?;
                code.into_iter().for_each(|new| second.context.pipelines.replace(new.shader, new.code));
                second.draw_views(&scene, &views, time).and_then(|()| second.wait())
            }
        })
    }

    pub(super) fn check_own_device(&self) -> Result<()> {
        let refusal =
            "a renderer in a host's device only records: it cannot draw, wait, read back or capture by itself";
        self.context.device.queues.map(drop).ok_or_else(|| Error::Invalid(refusal.into()))
    }

    fn slot_of(&self, frame: u64) -> usize {
        (frame % self.reports.len() as u64) as usize
    }

    fn follow_debug_settings(&mut self) {
        let debug = &self.state.settings.debug;
        // Statistics are reported with their pass's time.
        let timestamps = debug.timestamps || debug.pipeline_statistics;
        self.context.instruments = Instruments { timestamps, markers: debug.markers || self.is_validated };
        self.context.gathers_statistics = debug.pipeline_statistics;
        self.context.omits_barriers = debug.fault == Fault::MissingBarriers;
        self.context.omitted_pass.clone_from(&debug.omit_pass);
        self.context.budget = match debug.submission_rays {
            0 => Budget::of(&self.context.device.adapter),
            rays => Budget(rays.into()),
        };
        self.frames.loses_device = debug.fault == Fault::DeviceLost;
        self.context.device.starve_next_allocation.store(debug.fault == Fault::OutOfMemory, Relaxed);
    }

    fn draw_frame(&mut self, scene: &Scene, views: &[Viewport], time: f64) -> Result<()> {
        let uploads = &mut self.context.uploads;
        let fitted = self.screen.upload_billboards(uploads, views).and_then(|()| self.state.fit_views(uploads, views));
        fitted.inspect_err(|_| self.screen.areas.clear())?;
        let is_starved = self.state.settings.debug.fault == Fault::OutOfMemory;
        let had_frames_in_flight = self.reports.iter().any(Option::is_some);
        let mut attempt = || self.try_frame(scene, views, time).inspect_err(|error| self.abandon_frame(error));
        match attempt() {
            // The frames in flight still held the memory that this one replaces. They have finished now.
            Err(Error::OutOfMemory { .. }) if had_frames_in_flight && !is_starved => attempt(),
            drawn => drawn,
        }
    }

    fn try_frame(&mut self, scene: &Scene, viewports: &[Viewport], time: f64) -> Result<()> {
        let start @ FrameStart { slot, .. } = self.start_frame(scene)?;
        let Self { context, state, frames, screen, .. } = self;
        let started = Instant::now();
        let views = state.prepare(&mut context.uploads, scene, viewports, time)?;
        // Until the first picture, a window has nothing better to show than the progress.
        let mut window = self.window.as_mut().filter(|_| self.frame_count == 0);
        self.compiling.meet(&views, context, |context, progress| {
            window.iter_mut().try_for_each(|window| window.show_progress(context, frames, slot, screen.size, progress))
        })?;
        let planned = Instant::now();
        let mut frame = frames.begin(slot, context)?;
        passes::record(&mut frame, &views, slot)?;
        let batches = frame.finish()?;
        let mut stats = describe(&views, started, planned);
        self.was_idle = views.iter().all(|parts| parts.work.reuse == Reuse::Picture);

        frames.submit(slot, &batches, None)?;
        stats.submit_ms = started.elapsed().as_secs_f64() * 1e3 - stats.cpu_ms;
        context.uploads.clear();
        state.mark_submitted();
        screen.lay_out(&context.uploads, viewports, &state.views, self.window.is_some())?;
        if let Some(window) = &mut self.window {
            window.show(context, frames, slot, screen, &state.views, &state.settings)?;
        }
        self.end_frame(start, stats);
        Ok(())
    }

    /// Frees the next slot, and makes sure that the GPU scene is that of `scene`.
    pub(super) fn start_frame(&mut self, scene: &Scene) -> Result<FrameStart> {
        let (slot, called) = (self.slot_of(self.frame_count), Instant::now());
        self.finish_slot(slot)?;
        let wait_ms = called.elapsed().as_secs_f64() * 1e3;
        self.context.uploads.slot = slot;
        let (allocations, pipelines) =
            (self.context.device.allocation_count.load(Relaxed), self.context.pipelines.count);
        self.state.load_scene(&mut self.context.uploads, scene)?;
        Ok(FrameStart { slot, wait_ms, allocations, pipelines })
    }

    pub(super) fn end_frame(&mut self, start: FrameStart, stats: FrameStats) {
        self.reports[start.slot] = Some(FrameStats {
            frame: self.frame_count,
            wait_ms: start.wait_ms,
            allocations: self.context.device.allocation_count.load(Relaxed) - start.allocations,
            pipelines_compiled: self.context.pipelines.count - start.pipelines,
            ..stats
        });
        self.frame_count += 1;
    }

    pub(super) fn abandon_frame(&mut self, #[cfg_attr(not(feature = "shader-reload"), expect(unused))] error: &Error) {
        let _ = self.context.device.wait_idle();
        self.state.abandon_frame();
        if !self.screen.is_one_view() || self.state.views.len() > 1 {
            self.screen.areas.clear();
        }
        self.context.uploads.abandon_frame();
        #[cfg(feature = "shader-reload")]
        self.shader_watch.take_back(error, &mut self.context.pipelines);
    }

    fn finish_slot(&mut self, slot: usize) -> Result<()> {
        self.frames.wait(slot)?;
        let Some(mut stats) = self.reports[slot].take() else { return Ok(()) };
        self.state.views.iter_mut().for_each(|view| view.learn(slot, &mut stats.counters));
        stats.passes = self.frames.pass_times(slot);
        stats.gpu_ms = PassTime::span_ms(&stats.passes);
        self.frames.count_recording(slot, &mut stats.counters);
        if self.finished.len() == KEPT_STATS {
            self.finished.pop_front();
        }
        self.finished.push_back(stats);
        Ok(())
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        // A swapchain is not destroyed by frame. A lost device has no pending work, so an error changes nothing.
        let _ = self.context.device.wait_idle();
    }
}
