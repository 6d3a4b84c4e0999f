// One thread per block of the occlusion grid: finds its farthest depth.
#version 460
#include "common/work.glsl"
#include "visibility/depth_blocks.glsl"

layout(local_size_x = TILE_TEXELS) in;

uniform sampler2D visibility_depth;

void main() {
    uvec2 block = GRID_PLACE;
    if (any(greaterThanEqual(block, block_grid()))) return;
    vec4 farthest = vec4(1.0);
    // A gather takes the four pixels around a corner. The sampler clamps those beyond the picture.
    for (uint y = 1u; y <= view.block_pixels && farthest.x > 0.0; y += 2u) {
        for (uint x = 1u; x <= view.block_pixels; x += 2u) {
            farthest = min(farthest, textureGather(visibility_depth, vec2(block * view.block_pixels + uvec2(x, y)) / vec2(view.size)));
        }
    }
    block_depths[block.y * block_grid().x + block.x] = min(min(farthest.x, farthest.y), min(farthest.z, farthest.w));
}
