//! Sprite sheets: a figure's clips, drawn from several directions through the orthographic view.

mod atlas;
mod canvas;
mod draw;
mod footing;
mod framing;
mod layout;
mod options;
mod plan;
mod script;
mod sheet;

pub use atlas::FrameFiles;
pub use options::{Facing, SpriteOptions};
pub use sheet::{SpriteClip, SpriteFrame, SpriteSheet, SpriteTag};
