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

// From a bit for each row of a tile to a bit for each texel. The first product puts four bits a byte apart.
uvec2 texels_of_rows(uint rows) { return (uvec2(rows & 15u, rows >> 4u) * 0x204081u & 0x1010101u) * 255u; }

// A bit for each row that has all of its texels. The product brings four bits that are a byte apart together.
uint full_rows(uvec2 texels) {
    texels &= texels >> 4u;
    texels &= texels >> 2u;
    texels &= texels >> 1u;
    uvec2 rows = (texels & 0x1010101u) * 0x1020408u >> 24u;
    return rows.x | rows.y << 4u;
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
    // Keeps the lowest run of flat rows: the carry of the sum clears it.
    uint rows = tiles[page].flat_rows & full_rows(drawn);
    rows &= ~(rows + (rows & -rows));
    bool is_small = quad_pixels(face_at(address).probe, tiles[page].nearest) < table.small_quad_pixels;
    uint item = item_of(address, page);
    uint shown = as_field(1u, SHOWN_AT_ALL);
    uint entry;
    if (rows != 0u) {
        shown |= as_field(uint(findLSB(rows)), SHOWN_FIRST_FLAT_ROW) | as_field(uint(findMSB(rows)), SHOWN_LAST_FLAT_ROW);
        if (is_small) {
            APPEND(tile_work.small_runs, GROUP_SIZE, entry);
            tile_lists[entry].small_run = page;
        } else {
            mark(first_flat_item() + item);
        }
    }
    drawn &= ~texels_of_rows(rows);
    tiles[page].drawn = drawn;
    tiles[page].shown = shown;
    atomicAdd(tile_work.quad_count, count_texels(drawn) + uint(rows != 0u));
    if (drawn == uvec2(0u)) return;

    if (is_small) {
        APPEND(tile_work.small_quads, (table.flags & TABLE_TILE_PAIRS) != 0u ? 2u : 1u, entry);
        tile_lists[entry].small_quads = page;
    } else {
        mark(item);
    }
}
