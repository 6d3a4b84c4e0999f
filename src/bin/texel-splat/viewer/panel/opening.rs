//! What the panel says about opening a file. On Wayland, `winit` reports no dropped files, so none is offered there.

use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::Window;

/// An input, and what it does.
pub type Hint = (&'static str, &'static str);

pub struct OpeningHints {
    /// Follows the list of keys.
    pub keys: &'static [Hint],
    pub open_help: &'static str,
    pub palette_help: &'static str,
    /// Ends the menu of palettes.
    pub add_palette: &'static str,
}

const BY_DROP: OpeningHints = OpeningHints {
    keys: &[("Drop", "a glTF or a palette")],
    open_help: "A scene, a palette, settings or a camera path. Dropping a file does the same.",
    palette_help: "Drop a .gpl, .hex, .pal, .txt, .act, .ase or .png on the window to add it.",
    add_palette: "Drop a palette file to add it",
};

const BY_PATH: OpeningHints = OpeningHints {
    keys: &[],
    open_help: "A scene, a palette, settings or a camera path.",
    palette_help: "Open a .gpl, .hex, .pal, .txt, .act, .ase or .png under Scene and camera to add it.",
    add_palette: "Add one under Scene and camera",
};

impl OpeningHints {
    pub fn of(window: &Window) -> &'static Self {
        match window.window_handle().map(|handle| handle.as_raw()) {
            Ok(RawWindowHandle::Wayland(_)) => &BY_PATH,
            _ => &BY_DROP,
        }
    }
}
