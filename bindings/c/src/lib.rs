//! The C API of texel-splat. See `docs/c.md`. The comments of public items go into the header.

#![expect(clippy::missing_safety_doc, reason = "all share one contract, which is at the top of the header")]

pub mod animation;
mod arguments;
pub mod assets;
mod handles;
pub mod host;
pub mod logging;
pub mod nodes;
pub mod renderer;
pub mod scene;
pub mod settings;
pub mod status;
