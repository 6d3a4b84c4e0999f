//! The window and the keyboard.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use texel_splat::glam::vec2;
use texel_splat::{Renderer, Size};
use winit::application::ApplicationHandler;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use super::game::{Game, Input};
use super::screen::Screen;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// After a stall the game goes on from where it was.
const LONGEST_STEP_SECONDS: f64 = 0.1;

struct Play {
    game: Game,
    screen: Screen,
    held: HashSet<KeyCode>,
    is_paused: bool,
    last_frame: Instant,
    size: Size,
    renderer: Renderer,
    window: Arc<Window>,
}

impl Play {
    fn new(events: &ActiveEventLoop) -> Result<Self> {
        let window = Arc::new(events.create_window(Window::default_attributes().with_title("The gem yard"))?);
        let (game, screen) = (Game::new()?, Screen::new());
        let size = Size::new(window.inner_size().width, window.inner_size().height);
        let mut renderer = Renderer::for_window(window.clone(), &game.settings, size)?;
        renderer.warm_up(&game.scene, &screen.views(&game, size), game.time)?;
        Ok(Self {
            game,
            screen,
            held: HashSet::new(),
            is_paused: false,
            last_frame: Instant::now(),
            size,
            renderer,
            window,
        })
    }

    fn take(&mut self, event: WindowEvent) -> texel_splat::Result<()> {
        match event {
            WindowEvent::Resized(size) => {
                self.size = Size::new(size.width, size.height);
                return self.renderer.resize(self.size);
            }
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, .. }, ..
            } => {
                let has_changed = if state.is_pressed() { self.held.insert(key) } else { self.held.remove(&key) };
                self.is_paused ^= has_changed && state.is_pressed() && key == KeyCode::KeyP;
            }
            WindowEvent::RedrawRequested => return self.frame(),
            _ => {}
        }
        Ok(())
    }

    fn frame(&mut self) -> texel_splat::Result<()> {
        let axis = |less, more| f32::from(self.held.contains(&more)) - f32::from(self.held.contains(&less));
        let input = Input {
            walk: vec2(axis(KeyCode::KeyA, KeyCode::KeyD), axis(KeyCode::KeyS, KeyCode::KeyW)),
            turn: axis(KeyCode::KeyE, KeyCode::KeyQ),
            swings: self.held.contains(&KeyCode::Space),
            is_paused: self.is_paused,
        };
        let seconds = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64();
        self.game.advance(input, seconds.min(LONGEST_STEP_SECONDS))?;
        self.window.request_redraw();
        // Without this, a hidden window on Wayland would block in `draw`.
        self.window.pre_present_notify();
        self.screen.draw(&mut self.renderer, &self.game, self.size)
    }
}

/// Holds the play from when the event loop starts, or else what ended it.
struct App(Result<Option<Play>>);

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0 = Play::new(events).map(Some).inspect_err(|_| events.exit());
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Ok(Some(play)) = &mut self.0 else { return };
        let is_closed = event == WindowEvent::CloseRequested;
        match play.take(event) {
            Ok(()) if !is_closed => {}
            ended => {
                self.0 = ended.map(|()| None).map_err(Into::into);
                events.exit();
            }
        }
    }
}

pub fn play() -> Result<()> {
    let mut app = App(Ok(None));
    EventLoop::new()?.run_app(&mut app)?;
    app.0.map(drop)
}
