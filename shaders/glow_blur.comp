// The first half of the bloom's blur.
#version 460
#include "glow.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

void main() {
    ivec2 cell = ivec2(gl_GlobalInvocationID.xy);
    if (is_glow_cell(cell)) store_glow(BLURRED_ACROSS, cell, blur_glow(GATHERED, cell, ivec2(1, 0)));
}
