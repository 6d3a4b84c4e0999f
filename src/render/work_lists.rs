//! The lists that one pass fills and the next consumes, and the sizes of dispatches.

use glam::UVec3;

use super::layout::{bytes_of, shader_structs};
use super::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE, LIST_BLOCK, TILE_SIZE};
use crate::Size;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::launch::Groups;

shader_structs! {
    WorkList { groups_x: u32, groups_y: u32, groups_z: u32, count: u32 }
    DrawIndexed { index_count: u32, instance_count: u32, first_index: u32, vertex_offset: u32, first_instance: u32 }
}

/// The size of the marks of `stable_list.glsl`.
pub fn stable_list_bytes(items: u32) -> u64 {
    bytes_of::<u32>(items.div_ceil(LIST_BLOCK) * (1 + LIST_BLOCK / 32))
}

/// Groups for one thread per item.
pub fn groups_for(items: u32) -> Groups<'static> {
    Groups::Direct(in_columns(items.div_ceil(GROUP_SIZE), DISPATCH_HEIGHT))
}

/// Groups for one thread per point of a grid.
pub fn groups_over(size: Size, layers: u32) -> Groups<'static> {
    Groups::Direct(UVec3::new(size.width.div_ceil(TILE_SIZE), size.height.div_ceil(TILE_SIZE), layers))
}

/// Groups that each take a row of so many of a picture's tiles.
pub fn groups_over_tiles(size: Size, tiles: u32) -> Groups<'static> {
    groups_over(Size::new(size.width.div_ceil(tiles), size.height), 1)
}
