// Listing a tile for shading and for drawing.
#ifndef TILE_LISTS_GLSL
#define TILE_LISTS_GLSL
#include "texels.glsl"
#include "tile_marks.glsl"

// Lists the tile if it has any needs, which are then met.
void list_for_shading(uint job, uint page, uint needs) {
    if (needs == 0u) return;
    uint entry;
    APPEND(tile_work.shade, 1u, entry);
    tile_jobs[entry].shade = job;
    tile_jobs[entry].shade_needs = needs;
    if (has_need(needs, NEEDS_SUN_RAY)) tiles[page].sun_travel = lighting.sun_travel;
    tiles[page].needs = 0u;
}

// A quad is larger on screen than a texel is on the face by as much as the eye is nearer to it than the origin.
float quad_pixels(uint probe, float nearest) {
    float from_eye = nearest - distance(table.probes[probe].origin, view.eye);
    return from_eye > 0.0 || IS_PLANE ? pixels_across(texel_width_at(nearest), from_eye) : ENDLESS;
}

// `face` is its place in the table's list.
void list_for_drawing(uint job, uint page, uint face, uvec2 drawn) {
    // The carry of the sum clears the lowest run of bits.
    uint rows = field_of(tiles[page].traits, TILE_FLAT_ROWS) & full_rows(drawn);
    rows &= ~(rows + (rows & -rows));
    float pixels = quad_pixels(field_of(job, JOB_PROBE), tiles[page].nearest);
    uint shown = as_field(1u, SHOWN_AT_ALL);
    if (rows != 0u) {
        shown |= as_field(uint(findLSB(rows)), SHOWN_FIRST_FLAT_ROW) | as_field(uint(findMSB(rows)), SHOWN_LAST_FLAT_ROW);
        if (pixels < table.small_quad_pixels) {
            uint entry;
            APPEND(tile_work.small_runs, GROUP_SIZE, entry);
            tile_jobs[entry].small_run = job;
        } else {
            mark(first_flat_item() + dense_index(face, tile_in_job(job)));
        }
    }
    drawn &= ~texels_of_rows(rows);
    tiles[page].drawn = drawn;
    tiles[page].shown = shown;
    atomicAdd(tile_work.quad_count, count_texels(drawn) + uint(rows != 0u));
    if (drawn == uvec2(0u)) return;

    if (pixels < table.small_quad_pixels) {
        uint entry;
        APPEND(tile_work.small_quads, (table.flags & TABLE_TILE_PAIRS) != 0u ? 2u : 1u, entry);
        tile_jobs[entry].small_quads = job;
    } else {
        mark(dense_index(face, tile_in_job(job)));
    }
}

#endif
