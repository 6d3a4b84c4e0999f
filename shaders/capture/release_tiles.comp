// Gives the tiles of some slots back to the pool.
#version 460
#include "common/tile_pool.glsl"

layout(local_size_x = TILE_TEXELS) in;

// A bit for each slot.
layout(push_constant) uniform SlotBlock { uint released[MAX_SLOTS / 32u]; };

// The dispatch has a layer for each of those bits.
uint own_slot() {
    uint word = 0u;
    uint rank = gl_WorkGroupID.z;
    for (; rank >= uint(bitCount(released[word])); word++) rank -= uint(bitCount(released[word]));
    uint bits = released[word];
    for (; rank > 0u; rank--) bits &= bits - 1u;
    return 32u * word + uint(findLSB(bits));
}

void main() {
    uvec2 tile = GRID_PLACE;
    if (any(greaterThanEqual(tile, uvec2(table.face_tiles)))) return;
    uint slot = own_slot();
    if (tile == uvec2(0u)) pool.slot_tiles[slot] = 0u;
    uint page = pages[dense_index(slot, tile)];
    if (page != EMPTY_PAGE) pages[dense_index(slot, tile)] = EMPTY_PAGE;
    if (is_tile(page)) {
        atomicMax(pool.free_count, 0);
        free_tiles[atomicAdd(pool.free_count, 1)] = page;
    }
}
