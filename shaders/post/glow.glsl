// Bloom and light shafts work on a coarse grid of cells and are added to the picture, so no texel edge blurs.
#include "post/post.glsl"

// Two grids of four half floats: the light that blooms, and the share of the cell that is sky.
buffer GlowCellBlock { uvec2 glow_cells[]; };

const int BLUR_RADIUS = 5;

const uint GATHERED = 0u;
const uint BLURRED_ACROSS = 1u;

uint glow_index(uint grid, ivec2 cell) {
    uvec2 inside = uvec2(clamp(cell, ivec2(0), ivec2(post.glow_size) - 1));
    return (grid * post.glow_size.y + inside.y) * post.glow_size.x + inside.x;
}

vec4 load_glow(uint grid, ivec2 cell) {
    uvec2 words = glow_cells[glow_index(grid, cell)];
    return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
}

void store_glow(uint grid, ivec2 cell, vec4 glow) {
    glow_cells[glow_index(grid, cell)] = uvec2(packHalf2x16(glow.xy), packHalf2x16(glow.zw));
}

bool is_glow_cell(ivec2 cell) { return all(lessThan(uvec2(cell), post.glow_size)); }

// A narrow peak on a wide base.
vec4 blur_glow(uint grid, ivec2 cell, ivec2 step) {
    const float WEIGHTS[BLUR_RADIUS + 1] = float[](0.24, 0.17, 0.10, 0.06, 0.035, 0.015);
    vec4 sum = vec4(0.0);
    for (int tap = -BLUR_RADIUS; tap <= BLUR_RADIUS; tap++) sum += WEIGHTS[abs(tap)] * load_glow(grid, cell + tap * step);
    return sum;
}
