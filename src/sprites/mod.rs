//! Sprite sheets: a figure's clips, drawn from several directions through the orthographic view.

mod anchor;
mod animation;
mod atlas;
mod canvas;
mod draw;
mod framing;
mod layout;
mod options;
mod plan;
mod sheet;

pub use atlas::FrameFiles;
pub use options::{Facing, SpriteOptions};
pub use sheet::{SpriteClip, SpriteFrame, SpriteSheet, SpriteTag};
