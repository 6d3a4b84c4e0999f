//! The system's clipboard. egui-winit's own feature for it would bring in image formats and a second Wayland toolkit.

use egui::{OutputCommand, PlatformOutput};
use winit::event::{KeyEvent, WindowEvent};
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey};

#[derive(Default)]
pub struct Clipboard {
    /// Opened when it is first needed. On X11, what was copied lasts only as long as this does.
    system: Option<arboard::Clipboard>,
    modifiers: ModifiersState,
}

impl Clipboard {
    /// Returns the clipboard's text if the event may be a paste. egui decides whether it is one.
    pub fn text_for(&mut self, event: &WindowEvent) -> Option<String> {
        match event {
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { event, .. } if self.may_paste(event) => {
                return self.with_system(arboard::Clipboard::get_text);
            }
            _ => {}
        }
        None
    }

    pub fn take_copies(&mut self, output: &PlatformOutput) {
        for command in &output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.with_system(|system| system.set_text(text));
            }
        }
    }

    fn may_paste(&self, event: &KeyEvent) -> bool {
        let has_command = self.modifiers.control_key() || self.modifiers.super_key();
        event.state.is_pressed()
            && match &event.logical_key {
                Key::Character(letter) => {
                    has_command && (letter.eq_ignore_ascii_case("v") || event.physical_key == KeyCode::KeyV)
                }
                key => matches!(key, Key::Named(NamedKey::Paste | NamedKey::Insert)),
            }
    }

    fn with_system<T>(&mut self, act: impl FnOnce(&mut arboard::Clipboard) -> Result<T, arboard::Error>) -> Option<T> {
        let system = self.system.take().map_or_else(arboard::Clipboard::new, Ok);
        let outcome = system.and_then(|system| act(self.system.insert(system)));
        outcome.inspect_err(|error| log::warn!("clipboard: {error}")).ok()
    }
}
