//! Changing a scene from code.

pub mod assets;
pub mod build;
pub mod copies;
pub mod rigging;
