//! Materials, textures and lights.

pub mod image;
pub mod light;
pub mod material;
pub mod mips;
pub mod properties;
