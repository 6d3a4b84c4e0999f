//! A corner of a flat triangle, as shaders see it.

use bytemuck::Zeroable;
use glam::{UVec2, Vec2, Vec4};

use crate::HudVertex;
use crate::render::layout::shader_structs;

shader_structs! {
    ScreenVertex { cells: Vec4, position: Vec2, uv: Vec2, color: u32, depth: f32, padding: UVec2 }
}

impl From<HudVertex> for ScreenVertex {
    fn from(HudVertex { position, uv, color }: HudVertex) -> Self {
        Self { position, uv, color: u32::from_le_bytes(color), ..Self::zeroed() }
    }
}
