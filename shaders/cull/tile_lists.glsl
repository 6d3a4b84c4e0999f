// Listing a tile for shading and for drawing.
#include "common/daylight.glsl"
#include "common/shade_list.glsl"
#include "common/tile_work.glsl"
#include "cull/tile_marks.glsl"

// A bit for each of a tile's first `count` texels.
uvec2 first_texels(uint count) {
    uint partial = (1u << count % 32u) - 1u;
    return count < 32u ? uvec2(partial, 0u) : uvec2(NONE, count < TILE_TEXELS ? partial : NONE);
}

// One quad stands for at least so many texels, which fill at least this part of it.
const uint LEAST_MERGED_TEXELS = 3u;
const uint LEAST_MERGED_PART = 2u;

bool is_worth_merging(uvec2 texels) {
    uvec4 rect = rect_around(texels);
    uvec2 size = rect.zw - rect.xy + 1u;
    return count_texels(texels) >= LEAST_MERGED_TEXELS && LEAST_MERGED_PART * count_texels(texels) >= size.x * size.y;
}

// Lists the tile if anything of it is dirty. It then counts as clean. A sparse one is left to list_tiles.comp.
void list_for_shading(uint page, uint dirty, uint maybe_dirty) {
    if ((dirty | maybe_dirty) == 0u) return;
    if ((dirty & DIRTY_SUN_SHADOW) != 0u) tiles[page].sun_travel = lighting.sun_travel;
    if (is_sparse(page)) return;
    list_tile_for_shading(ShadeJob(page * TILE_TEXELS, dirty, maybe_dirty));
    tiles[page].dirty = 0u;
}

// The greatest width of a quad on screen. It grows as the eye comes nearer to the quad than the probe's origin is.
float quad_pixels(uint probe, float nearest) {
    float from_eye = nearest - distance(probes(probe).origin, view.eye);
    return from_eye > 0.0 || IS_PLANE ? pixels_across(texel_width() * half_extent_at(nearest), from_eye) : ENDLESS;
}

void list_for_drawing(uint page, uint address, uvec2 drawn) {
    uvec2 merged = tiles[page].coplanar & drawn;
    bool merges = is_worth_merging(merged);
    bool is_small = quad_pixels(face_at(address).probe, tiles[page].nearest) < table.small_quad_pixels;
    uint item = item_of(address, page);
    uint entry;
    if (merges) {
        tiles[page].merged = merged;
        drawn &= ~merged;
        if (is_small) {
            APPEND(tile_work.small_runs, GROUP_SIZE, entry);
            tile_lists[entry].small_run = page;
        } else {
            mark(first_flat_item() + item);
        }
    }
    tiles[page].drawn = drawn;
    tiles[page].flags |= as_field(1u, TILE_IS_SHOWN);
    atomicAdd(tile_work.quad_count, count_texels(drawn) + uint(merges));
    if (drawn == uvec2(0u)) return;

    if (is_small) {
        APPEND(tile_work.small_quads, (table.flags & TABLE_TILE_PAIRS) != 0u ? 2u : 1u, entry);
        tile_lists[entry].small_quads = page;
    } else {
        mark_run(item * TILE_BUNDLES, bundles_for(drawn));
    }
}
