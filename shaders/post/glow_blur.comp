// The first half of the bloom's blur.
#version 460
#include "common/work.glsl"
#include "post/glow.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (is_glow_cell(cell)) store_glow(BLURRED_ACROSS, cell, blur_glow(GATHERED, cell, ivec2(1, 0)));
}
