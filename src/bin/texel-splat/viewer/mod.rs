//! The viewer's event loop. `app.rs` has one frame.

mod app;
mod clock;
mod input;
mod notices;
mod pacing;
mod panel;
mod recording;
mod rig;
mod state;

use std::time::Duration;

use anyhow::Result;
use texel_splat::{Settings, read_text};
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopBuilder};
use winit::window::WindowId;

use self::app::App;
use self::state::ViewerState;
use crate::interrupt;
use crate::options::{DrawOptions, SettingsOptions};

/// How often a hidden window looks for Ctrl-C.
const IDLE_PERIOD: Duration = Duration::from_millis(100);

/// Connects to the display. The error says why there is none.
pub fn connect(settings: &Settings) -> Result<EventLoop<()>> {
    let mut builder = EventLoop::builder();
    choose_backend(&mut builder, settings)?;
    Ok(builder.build()?)
}

#[cfg(target_os = "linux")]
fn choose_backend(builder: &mut EventLoopBuilder<()>, settings: &Settings) -> Result<()> {
    use anyhow::ensure;
    use winit::platform::x11::EventLoopBuilderExtX11;

    let is_set = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    let (has_x11, has_wayland) = (is_set("DISPLAY"), is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"));
    ensure!(has_x11 || has_wayland, "there is no display");
    let has_renderdoc = settings.device.renderdoc || is_set("ENABLE_VULKAN_RENDERDOC_CAPTURE");
    #[cfg(feature = "renderdoc")]
    let has_renderdoc = has_renderdoc || renderdoc::RenderDoc::<renderdoc::V112>::new().is_ok();
    // RenderDoc hides the Wayland surface extension.
    if has_x11 && (has_renderdoc || !has_wayland) {
        // Without it, winit panics.
        let has_keyboard = xkbcommon_dl::x11::xkbcommon_x11_option().is_some();
        ensure!(has_keyboard, "libxkbcommon-x11 is not installed (libxkbcommon-x11-0 on Debian)");
        builder.with_x11();
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn choose_backend(_: &mut EventLoopBuilder<()>, _: &Settings) -> Result<()> {
    Ok(())
}

pub fn run(display: EventLoop<()>, options: &DrawOptions, mut settings: Settings) -> Result<()> {
    // With `--frames`, each frame is exactly that of `render`.
    if options.camera.frames.is_none() && !sets_wind(&options.source) {
        settings.sky.wind = 1.0;
    }
    let mut host = Host { options, waiting: Some(ViewerState::new(options, settings)?), app: None, outcome: Ok(()) };
    let ended = display.run_app(&mut host);
    host.outcome.and(ended.map_err(Into::into))
}

fn sets_wind(options: &SettingsOptions) -> bool {
    let file = options.config.as_deref().and_then(|file| read_text(file).ok()?.parse::<toml::Table>().ok());
    file.is_some_and(|file| file.get("sky").is_some_and(|sky| sky.get("wind").is_some()))
        || options.set.iter().any(|assignment| assignment.trim_start().starts_with("sky.wind"))
}

/// Opens the app once the event loop runs, and carries its outcome out of the loop.
struct Host<'a> {
    options: &'a DrawOptions,
    waiting: Option<ViewerState>,
    app: Option<App<'a>>,
    outcome: Result<()>,
}

impl<'a> Host<'a> {
    fn end(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        let finished = self.app.take().map_or(Ok(()), App::finish);
        if self.outcome.is_ok() {
            self.outcome = outcome.and(finished);
        }
        events.exit();
    }

    /// Draws a frame, and ends after the last one or an error.
    fn advance(&mut self, events: &ActiveEventLoop, draw: fn(&mut App<'a>) -> Result<()>) {
        let Some(app) = &mut self.app else { return };
        match draw(app) {
            Ok(()) if !app.is_done() => {}
            outcome => self.end(events, outcome),
        }
    }
}

impl ApplicationHandler for Host<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.waiting.take().map(|state| App::open(events, self.options, state)) {
            Some(Ok(app)) => self.app = Some(app),
            Some(Err(error)) => self.end(events, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(app) = &mut self.app else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.end(events, Ok(())),
            WindowEvent::RedrawRequested => self.advance(events, App::redraw),
            event => app.take_event(&event),
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let Some(app) = &mut self.app {
            app.input.take_device_event(&event);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        events.set_control_flow(ControlFlow::wait_duration(IDLE_PERIOD));
        match (interrupt::check(), &mut self.app) {
            (Ok(()), Some(app)) if app.is_stalled() => {
                events.set_control_flow(ControlFlow::Poll);
                self.advance(events, App::draw_unseen);
            }
            (Ok(()), Some(app)) => app.request_frame(),
            (Ok(()), None) => {}
            (interrupted, _) => self.end(events, interrupted),
        }
    }

    /// The renderer must go before the display does.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.end(events, Ok(()));
    }
}
