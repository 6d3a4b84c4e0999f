// What the hardware rasterizer draws, as two stable lists: the bundles of quads of single texels, and then the tiles
// with a flat run.
#include "common/texels.glsl"

buffer TileMarkBlock { uint marks[]; };
#include "common/stable_list.glsl"

// Every tile of every face of the world has a number, and then each page of the movers. The first list has TILE_BUNDLES
// items for each, and the second one.
uint item_of(uint address, uint page) {
    if (page < table.first_mover_tile) return dense_index(field_of(address, ADDRESS_FACE), tile_at(address));
    return dense_index(table.slot_count, uvec2(0u)) + page - table.first_mover_tile;
}

uint bundles_for(uvec2 drawn) { return (count_texels(drawn) + BUNDLE_QUADS - 1u) / BUNDLE_QUADS; }

bool is_sparse(uint page) { return page >= table.first_mover_tile && page < table.first_sky_tile && count_texels(tiles[page].occupied) <= SPARSE_TEXELS; }

uint first_flat_item() { return in_whole_blocks(TILE_BUNDLES * item_of(0u, table.first_hidden_texel / TILE_TEXELS)); }

// The address of this thread's tile, or NONE. A dispatch over the tiles has a layer for each face of the world, and
// after those as many as it takes for `mover_tiles`.
uint own_address() {
    uvec3 group = gl_WorkGroupID;
    if (group.z < table.world_face_count) {
        uvec2 tiles = faces(group.z).tiles;
        uint row = gl_GlobalInvocationID.x / tiles.x;
        return row < tiles.y ? address_of(group.z, uvec2(gl_GlobalInvocationID.x - row * tiles.x, row)) : NONE;
    }
    uint entry = (group.z - table.world_face_count) * gl_NumWorkGroups.x * TILE_TEXELS + gl_GlobalInvocationID.x;
    return entry < table.mover_tile_count ? mover_tiles[entry] : NONE;
}
