// Gives the tiles of some slots back to the pool.
#version 460
#include "common/tile_pool.glsl"

layout(local_size_x = TILE_TEXELS) in;

// A byte for each slot, in the order of the dispatch's layers.
layout(push_constant) uniform SlotBlock { uint slot_bytes[MAX_SLOTS / 4u]; };

void main() {
    uvec2 tile = GRID_PLACE;
    if (any(greaterThanEqual(tile, uvec2(table.face_tiles)))) return;
    uint slot = field_of(slot_bytes[gl_WorkGroupID.z / 4u], BitField(8u * (gl_WorkGroupID.z % 4u), 8u));
    if (tile == uvec2(0u)) pool.slot_tiles[slot] = 0u;
    uint page = pages[dense_index(slot, tile)];
    if (page != EMPTY_PAGE) pages[dense_index(slot, tile)] = EMPTY_PAGE;
    if (is_tile(page)) {
        atomicMax(pool.free_count, 0);
        free_tiles[atomicAdd(pool.free_count, 1)] = page;
    }
}
