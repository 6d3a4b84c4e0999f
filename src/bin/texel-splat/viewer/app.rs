//! The open window: one frame of it, and what each action does.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, anyhow, bail};
use texel_splat::settings::{Look, PresentMode};
use texel_splat::{CameraPath, CompileProgress, Error, Renderer, Size};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::clock::Clock;
use super::input::{Action, Input, Tool};
use super::notices::Notices;
use super::pacing::Pacing;
use super::panel::{Panel, Subject};
use super::recording::Recording;
use super::state::{Picking, ViewerState};
use crate::console;
use crate::options::DrawOptions;
use crate::output::png::{self, Pixels};
use crate::output::{Kind, Output};
use crate::session::Session;

pub struct App<'a> {
    pub input: Input,
    options: &'a DrawOptions,
    state: ViewerState,
    clock: Clock,
    pacing: Pacing,
    panel: Panel,
    notices: Notices,
    recording: Option<Recording>,
    /// Where RenderDoc is to save the next frame.
    capture_file: Option<PathBuf>,
    /// As events tell it: asking a window that another program has destroyed makes winit panic.
    size: Size,
    /// The size that the renderer was last given.
    given_size: Size,
    is_occluded: bool,
    /// Whether the title tells of compiling, and not of the scene.
    is_title_stale: Arc<AtomicBool>,
    session: Session,
    window: Arc<Window>,
}

impl<'a> App<'a> {
    pub fn open(events: &ActiveEventLoop, options: &'a DrawOptions, state: ViewerState) -> Result<Self> {
        let Size { width, height } = options.size();
        let attributes = Window::default_attributes().with_title(state.open_scene.title());
        // A size that was asked for is in pixels. The default grows with the display's density.
        let attributes = match options.camera.size {
            Some(_) => attributes.with_inner_size(PhysicalSize::new(width, height)),
            None => attributes.with_inner_size(LogicalSize::new(width, height)),
        };
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let size = size_from(window.inner_size());
        let frames = options.camera.frames.unwrap_or(u32::MAX);
        let mut session =
            Session::around(options, frames, || Renderer::for_window(window.clone(), &state.settings, size))?;
        let is_title_stale = Arc::new(AtomicBool::new(false));
        session.renderer.on_compile(progress_in_title(window.clone(), is_title_stale.clone()));
        Ok(Self {
            input: Input::new(window.clone()),
            options,
            clock: Clock::new(&options.camera),
            pacing: Pacing::new(window.clone()),
            panel: Panel::new(window.clone()),
            notices: Notices::default(),
            recording: None,
            capture_file: None,
            size,
            given_size: size,
            is_occluded: false,
            is_title_stale,
            state,
            session,
            window,
        })
    }

    pub fn take_event(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::Resized(size) => self.size = size_from(size),
            // With `--frames` the run must end, so it keeps drawing while hidden.
            WindowEvent::Occluded(is_occluded) => {
                self.is_occluded = is_occluded && self.options.camera.frames.is_none()
            }
            _ => {}
        }
        let is_for_panel = self.panel.take_event(event, self.input.holds_pointer());
        let steering = if self.state.open_scene.rig.is_orbiting { Tool::Orbit } else { Tool::Fly };
        self.input.take_event(event, is_for_panel, if self.state.picking.is_some() { Tool::Pick } else { steering });
    }

    pub fn request_frame(&mut self) {
        if self.is_visible() {
            self.pacing.request_redraw();
        }
    }

    /// The frame that was requested.
    pub fn redraw(&mut self) -> Result<()> {
        self.pacing.take_redraw();
        self.frame()
    }

    /// Whether a run with `--frames` is stuck, because a hidden window gets no redraws.
    pub fn is_stalled(&self) -> bool {
        self.options.camera.frames.is_some() && self.pacing.is_held_back()
    }

    /// A frame that the window has not asked for, so its present must not wait for the display.
    pub fn draw_unseen(&mut self) -> Result<()> {
        self.state.settings.window.present = PresentMode::Mailbox;
        self.frame()
    }

    fn is_visible(&self) -> bool {
        !self.is_occluded && self.size.width > 0 && self.size.height > 0
    }

    pub fn is_done(&self) -> bool {
        self.options.camera.frames == Some(self.clock.frames_drawn)
    }

    fn frame(&mut self) -> Result<()> {
        if !self.is_visible() {
            return Ok(());
        }
        self.clock.tick();
        let mut actions = self.input.take_actions();
        actions.extend(self.panel.show(
            &mut self.session.renderer,
            Subject {
                state: &mut self.state,
                clock: &self.clock,
                window_size: self.size,
                notices: &mut self.notices,
                is_recording: self.recording.is_some(),
                holds_pointer: self.input.holds_pointer(),
            },
        ));
        self.perform_all(actions.iter().filter(|action| !action.needs_picture()));
        #[cfg(feature = "shader-reload")]
        match self.session.renderer.reload_shaders() {
            Ok(names) if names.is_empty() => {}
            Ok(names) => self.notices.tell(format!("Reloaded {}", names.join(", "))),
            // The panel shows it for as long as it holds.
            Err(error) => log::warn!("{error}"),
        }
        self.follow_window_size();
        self.state.finish_loading(self.options, self.size, &mut self.notices);
        self.state.steer(self.input.take_steering(), &self.clock);

        self.pacing.announce_present(self.state.settings.window.present, &self.session.renderer);
        let is_new_scene = self.state.draw(&mut self.session, &self.clock, &mut self.notices)?;
        if self.is_title_stale.swap(false, Relaxed) || is_new_scene {
            self.window.set_title(&self.state.open_scene.title());
        }
        match self.capture_file.take() {
            Some(file) if file.exists() => self.notices.wrote(&file),
            Some(_) => self.notices.error(&anyhow!("the frame was not captured")),
            None => {}
        }
        self.clock.frames_drawn = self.clock.frames_drawn.wrapping_add(1);
        self.perform_all(actions.iter().filter(|action| action.needs_picture()));
        let (time, camera) = (self.clock.time(), self.state.open_scene.rig.camera);
        self.recording.as_mut().map_or(Ok(()), |recording| recording.add(time, &camera))
    }

    /// Saves a recording that is still running, and gives validation's verdict.
    pub fn finish(mut self) -> Result<()> {
        let saved = if self.recording.is_some() { self.perform(&Action::Record) } else { Ok(()) };
        saved.and(self.session.finish())
    }

    fn follow_window_size(&mut self) {
        // If the device has no room for it, the picture keeps its old size and is stretched.
        if std::mem::replace(&mut self.given_size, self.size) != self.size
            && let Err(error) = self.session.renderer.resize(self.size)
        {
            self.notices.error(&error.into());
        }
    }

    fn toggle_picking(&mut self, picking: Picking) {
        self.input.hold_pointer(false);
        self.state.picking = Some(picking).filter(|_| self.state.picking != Some(picking));
        self.panel.is_shown |= self.state.picking.is_some();
    }

    fn perform_all<'b>(&mut self, actions: impl Iterator<Item = &'b Action>) {
        for action in actions {
            if let Err(error) = self.perform(action) {
                self.notices.error(&error);
            }
        }
    }

    fn perform(&mut self, action: &Action) -> Result<()> {
        let (state, renderer) = (&mut self.state, &mut self.session.renderer);
        match action {
            Action::Orbit if state.open_scene.rig.is_orbiting => state.open_scene.rig.is_orbiting = false,
            Action::Orbit => {
                self.input.hold_pointer(false);
                let depths = renderer.read_depth()?;
                let middle = self.size.height as usize / 2 * self.size.width as usize + self.size.width as usize / 2;
                state.open_scene.rig.orbit(depths.get(middle).copied().unwrap_or(f32::INFINITY));
            }
            Action::Home => state.open_scene.go_home(),
            Action::Tour if state.open_scene.file.is_some() => self.notices.tell("Only the built-in scene has a tour"),
            Action::Tour => state.open_scene.play(CameraPath::builtin_tour(), self.options, &self.clock)?,
            Action::Freeze => state.settings.debug.freeze ^= true,
            Action::Compare => state.settings.debug.compare ^= true,
            Action::Panel => {
                self.panel.is_shown ^= true;
                if !self.panel.is_shown {
                    self.notices.tell("H brings the panel back");
                }
            }
            Action::Open(file) => state.open(file, renderer, self.options, &self.clock)?,
            Action::Screenshot => {
                let (picture, output) = (renderer.read_view(0)?, Output::unused(Kind::PNG)?);
                output.write(|file| png::write(file, &picture, Pixels::Colors))?;
                self.notices.wrote(output.name());
            }
            Action::Record => match self.recording.take() {
                None => {
                    let (camera, origin) = (&state.open_scene.rig.camera, state.open_scene.summary.origin);
                    self.recording = Some(Recording::start(self.clock.time(), camera, origin));
                }
                Some(recording) => recording.save(&mut self.notices)?,
            },
            Action::Capture | Action::CaptureCold => {
                let path = Output::unused(Kind::CAPTURE)?.name().to_owned();
                match renderer.capture_next_frame(&path) {
                    Err(Error::Unsupported(_)) => bail!("to capture a frame, start with --renderdoc or from RenderDoc"),
                    armed => armed?,
                }
                if matches!(action, Action::CaptureCold) {
                    renderer.forget_texels();
                }
                self.capture_file = Some(path);
            }
            Action::NextLook => {
                let style = &mut state.settings.style;
                let after = Look::ALL.iter().position(|&look| Some(look) == style.look()).map_or(0, |place| place + 1);
                let look = Look::ALL[after % Look::ALL.len()];
                style.set_look(look);
                self.notices.tell(format!("Look: {look}"));
            }
            Action::EditMaterial => self.toggle_picking(Picking::Material),
            Action::ExplainPixel => self.toggle_picking(Picking::Pixel),
            Action::Pick(pixel) if state.picking == Some(Picking::Pixel) => {
                log::info!("{}", state.open_scene.explain(renderer, *pixel)?.to_string().trim_end());
            }
            Action::Pick(pixel) => {
                state.open_scene.pick(renderer, *pixel)?;
                if let Some((name, _)) = state.open_scene.picked_material() {
                    self.notices.tell(format!("Material: {name}"));
                }
            }
            Action::SavePalette => {
                let output = Output::unused(Kind::PALETTE)?;
                output
                    .write_bytes(renderer.palette().context("there is no palette to save")?.to_bytes(output.name())?)?;
                self.notices.wrote(output.name());
            }
            Action::SaveSettings => {
                let output = Output::unused(Kind::SETTINGS)?;
                output.write_bytes(state.settings_to_keep(self.clock.time()).to_toml(output.name())?)?;
                self.notices.wrote(output.name());
            }
        }
        Ok(())
    }
}

fn progress_in_title(
    window: Arc<Window>,
    is_title_stale: Arc<AtomicBool>,
) -> impl FnMut(CompileProgress) + Send + Sync {
    let mut on_terminal = console::compile_progress();
    move |progress| {
        window.set_title(&format!("texel-splat: compiling pipelines, {} of {}", progress.done, progress.total));
        is_title_stale.store(true, Relaxed);
        on_terminal(progress);
    }
}

fn size_from(size: PhysicalSize<u32>) -> Size {
    Size::new(size.width, size.height)
}
