// Bloom and light shafts work on a coarse grid of cells and are added to the picture, so no texel edge blurs.
#include "post/post.glsl"

// Four half floats: the light that blooms, and the share of the cell that is sky.
buffer GlowCellBlock { uvec2 glow_cells[]; };

uvec2 pack_glow(vec4 glow) { return uvec2(packHalf2x16(glow.xy), packHalf2x16(glow.zw)); }

vec4 unpack_glow(uvec2 words) { return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y)); }

uint glow_index(ivec2 cell) {
    uvec2 inside = uvec2(clamp(cell, ivec2(0), ivec2(post.glow_size) - 1));
    return inside.y * post.glow_size.x + inside.x;
}

bool is_glow_cell(ivec2 cell) { return all(lessThan(uvec2(cell), post.glow_size)); }
