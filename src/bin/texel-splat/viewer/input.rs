//! Keys and the mouse, turned into steering and actions. Keys go by their place, so WASD suits any layout.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use texel_splat::glam::{DVec2, UVec2, Vec2, vec2, vec3};
use winit::event::{DeviceEvent, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{CursorGrabMode, Window};

use super::rig::Steering;

/// How far a touchpad scrolls for one notch of a wheel.
const POINTS_PER_NOTCH: f64 = 40.0;

/// What a key, a button of the panel or a dropped file asks for.
#[derive(Clone, Debug)]
pub enum Action {
    Orbit,
    Home,
    Tour,
    Freeze,
    Compare,
    Panel,
    Screenshot,
    Record,
    Capture,
    /// The same, from empty caches.
    CaptureCold,
    SaveSettings,
    SavePalette,
    NextLook,
    EditMaterial,
    ExplainPixel,
    /// A click on this pixel, while something is being picked.
    Pick(UVec2),
    Open(PathBuf),
}

impl Action {
    fn of(key: KeyCode, has_shift: bool) -> Option<Self> {
        Some(match key {
            KeyCode::KeyO => Self::Orbit,
            KeyCode::Home => Self::Home,
            KeyCode::KeyT => Self::Tour,
            KeyCode::KeyF => Self::Freeze,
            KeyCode::KeyC => Self::Compare,
            KeyCode::KeyH => Self::Panel,
            KeyCode::KeyL => Self::NextLook,
            KeyCode::KeyM => Self::EditMaterial,
            KeyCode::KeyP => Self::Screenshot,
            KeyCode::KeyR => Self::Record,
            KeyCode::F5 => Self::SaveSettings,
            KeyCode::KeyX => Self::ExplainPixel,
            KeyCode::F9 if has_shift => Self::CaptureCold,
            KeyCode::F9 => Self::Capture,
            _ => return None,
        })
    }

    /// Whether it comes after the frame in which it was asked for.
    pub fn needs_picture(&self) -> bool {
        matches!(
            self,
            Self::Orbit | Self::Screenshot | Self::Record | Self::SaveSettings | Self::SavePalette | Self::Pick(_)
        )
    }
}

/// What the mouse buttons are for.
#[derive(Clone, Copy)]
pub enum Tool {
    Fly,
    Orbit,
    Pick,
}

#[derive(Clone, Copy)]
enum Mouse {
    Free,
    /// Hidden and kept in the window, with all its motion turning the camera.
    Held,
    Turning,
    Panning,
}

pub struct Input {
    held_keys: HashSet<KeyCode>,
    /// Pressed since the last frame. A tap that is shorter than a frame still counts for one.
    tapped_keys: HashSet<KeyCode>,
    mouse: Mouse,
    /// In points.
    pointer: Option<Vec2>,
    steering: Steering,
    actions: Vec<Action>,
    window: Arc<Window>,
}

impl Input {
    pub fn new(window: Arc<Window>) -> Self {
        Self {
            held_keys: HashSet::new(),
            tapped_keys: HashSet::new(),
            mouse: Mouse::Free,
            pointer: None,
            steering: Steering::default(),
            actions: Vec::new(),
            window,
        }
    }

    /// A press that is for the panel is ignored. A release always counts.
    pub fn take_event(&mut self, event: &WindowEvent, is_for_panel: bool, tool: Tool) {
        match *event {
            WindowEvent::KeyboardInput { ref event, is_synthetic, .. } => {
                self.take_key(event, is_for_panel || is_synthetic);
            }
            WindowEvent::MouseInput { state, .. } if !state.is_pressed() && !self.holds_pointer() => {
                self.mouse = Mouse::Free;
            }
            WindowEvent::MouseInput { button, .. } if !is_for_panel && !self.holds_pointer() => match (button, tool) {
                (MouseButton::Left, Tool::Pick) => {
                    let scale = self.window.scale_factor() as f32;
                    self.actions.extend(self.pointer.map(|points| Action::Pick((points * scale).as_uvec2())));
                }
                (MouseButton::Left, Tool::Fly) => self.hold_pointer(true),
                (MouseButton::Left, Tool::Orbit) | (MouseButton::Right, Tool::Fly | Tool::Pick) => {
                    self.mouse = Mouse::Turning;
                }
                _ => self.mouse = Mouse::Panning,
            },
            WindowEvent::CursorMoved { position, .. } => {
                let now = (DVec2::new(position.x, position.y) / self.window.scale_factor()).as_vec2();
                let motion = self.pointer.replace(now).map_or(Vec2::ZERO, |before| now - before);
                match self.mouse {
                    Mouse::Turning => self.steering.look += 2.0 * motion,
                    Mouse::Panning => self.steering.pan += motion,
                    Mouse::Free | Mouse::Held => {}
                }
            }
            WindowEvent::MouseWheel { delta, .. } if !is_for_panel => {
                self.steering.wheel_notches += match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches,
                    MouseScrollDelta::PixelDelta(pixels) => {
                        (pixels.y / self.window.scale_factor() / POINTS_PER_NOTCH) as f32
                    }
                };
            }
            WindowEvent::Focused(false) => {
                self.held_keys.clear();
                self.hold_pointer(false);
            }
            WindowEvent::DroppedFile(ref file) => self.actions.push(Action::Open(file.clone())),
            _ => {}
        }
    }

    pub fn take_device_event(&mut self, event: &DeviceEvent) {
        if let (&DeviceEvent::MouseMotion { delta }, Mouse::Held) = (event, self.mouse) {
            self.steering.look += DVec2::from(delta).as_vec2();
        }
    }

    fn take_key(&mut self, event: &KeyEvent, ignores_press: bool) {
        let PhysicalKey::Code(key) = event.physical_key else { return };
        if !event.state.is_pressed() {
            self.held_keys.remove(&key);
        } else if key == KeyCode::Escape {
            self.hold_pointer(false);
        } else if !ignores_press && !event.repeat {
            self.held_keys.insert(key);
            self.tapped_keys.insert(key);
            let has_shift = [KeyCode::ShiftLeft, KeyCode::ShiftRight].iter().any(|key| self.held_keys.contains(key));
            self.actions.extend(Action::of(key, has_shift));
        }
    }

    pub fn holds_pointer(&self) -> bool {
        matches!(self.mouse, Mouse::Held)
    }

    pub fn hold_pointer(&mut self, hold: bool) {
        // X11 cannot lock the pointer, and macOS cannot confine it. Where neither works, dragging still turns.
        let modes: &[_] =
            if hold { &[CursorGrabMode::Locked, CursorGrabMode::Confined] } else { &[CursorGrabMode::None] };
        let is_set = modes.iter().any(|&mode| self.window.set_cursor_grab(mode).is_ok());
        self.mouse = match (hold, is_set) {
            (true, true) => Mouse::Held,
            (true, false) => Mouse::Turning,
            (false, _) => Mouse::Free,
        };
        self.window.set_cursor_visible(!self.holds_pointer());
    }

    pub fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    pub fn take_steering(&mut self) -> Steering {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped_keys);
        let is_down = |key| self.held_keys.contains(&key) || tapped.contains(&key);
        let axis = |less, more| f32::from(is_down(more)) - f32::from(is_down(less));
        Steering {
            travel: vec3(axis(KeyA, KeyD), axis(KeyQ, KeyE), axis(KeyS, KeyW)),
            swing: vec2(axis(ArrowLeft, ArrowRight), axis(ArrowUp, ArrowDown)),
            is_boosted: is_down(ShiftLeft) || is_down(ShiftRight),
            ..std::mem::take(&mut self.steering)
        }
    }
}
