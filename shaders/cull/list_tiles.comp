// Lists the tiles that were marked for the hardware rasterizer, and sizes the indirect draws. Also lists the
// texels of sparse tiles for shading, which must come after all whole tiles.
#version 460
#include "common/shade_list.glsl"
#include "common/tile_work.glsl"
#include "cull/tile_marks.glsl"

layout(local_size_x = TILE_TEXELS) in;

const uint INDICES_PER_QUAD = 6u;

void list_bundles(uint page, uint item) {
    uint first = marked_before(item, 0u);
    uint count = bundles_for(tiles[page].drawn);
    uint in_mesh_group = (table.flags & TABLE_HALF_TILES) != 0u ? TILE_BUNDLES / 2u : TILE_BUNDLES;
    [[dont_unroll]] for (uint number = 0u; number < count; number++) {
        uint entry = first + number;
        tile_lists[entry / TILE_BUNDLES].bundles[entry % TILE_BUNDLES] = as_field(page, BUNDLE_PAGE) | as_field(number, BUNDLE_NUMBER);
        if (entry % in_mesh_group == 0u) COVER_GROUP(tile_work.bundles, entry / in_mesh_group)
    }
    atomicAdd(tile_work.bundles.count, count);
    atomicMax(tile_work.instanced_draw.instance_count, (first + count - 1u) / TILE_BUNDLES + 1u);
    if (first == 0u) tile_work.instanced_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
}

void list_flat_run(uint page, uint item) {
    tile_lists[marked_before(item, first_flat_item())].flat_run = page;
    uint entry = atomicAdd(tile_work.flat_count, 1u);
    if (entry % TILE_TEXELS == 0u) atomicAdd(tile_work.flat_draw.instance_count, 1u);
    if (entry == 0u) tile_work.flat_draw.index_count = INDICES_PER_QUAD * TILE_TEXELS;
}

void list_sparse_texels(uint page) {
    uvec2 left = tiles[page].occupied;
    uint entry = atomicAdd(shade_list.jobs.count, count_texels(left));
    atomicMax(shade_list.culled_count, entry + count_texels(left));
    [[dont_unroll]] while (left != uvec2(0u)) {
        uint texel = first_texel(left);
        store_texel_job(entry++, ShadeJob(page * TILE_TEXELS + texel, tiles[page].dirty, 0u));
        left &= left - uvec2(texel < 32u, texel >= 32u);
    }
    tiles[page].dirty = 0u;
}

void main() {
    uint address = own_address();
    if (address == NONE || face_at(address).probe == table.sky_probe) return;
    uint page = page_of(face_at(address), tile_at(address));
    if (!is_tile(page)) return;
    if (is_sparse(page) && has_bit(tiles[page].flags, TILE_IS_SHOWN) && tiles[page].dirty != 0u) list_sparse_texels(page);
    uint item = item_of(address, page);
    if (is_marked(item * TILE_BUNDLES)) list_bundles(page, item * TILE_BUNDLES);
    if (is_marked(first_flat_item() + item)) list_flat_run(page, first_flat_item() + item);
}
