// One thread per block of the occlusion grid. Clusters are culled by the EXACT farthest depth. For tiles a few samples
// will do, since a gap between them can only cost a few hidden texels.
// Variants: EXACT
#version 460
#include "depth_blocks.glsl"
#include "work.glsl"

layout(local_size_x = TILE_TEXELS) in;

uniform sampler2D visibility_depth;

#ifdef EXACT
float farthest_in(uvec2 block) {
    uint width = view.block_pixels;
    vec2 to_uv = 1.0 / vec2(view.size);
    vec4 farthest = vec4(1.0);
    // A gather takes the four pixels around a corner. The sampler clamps those beyond the picture.
    uvec2 step = uvec2(1u);
    [[dont_unroll]] do {
        farthest = min(farthest, textureGather(visibility_depth, vec2(block * width + step) * to_uv));
        step = step.x + 2u <= width ? step + uvec2(2u, 0u) : uvec2(1u, step.y + 2u);
    } while (step.y <= width && farthest.x > 0.0);
    return min(min(farthest.x, farthest.y), min(farthest.z, farthest.w));
}
#else
const uint SAMPLES_ACROSS = 6u;

float farthest_in(uvec2 block) {
    float farthest = 1.0;
    uint y = 0u;
    [[dont_unroll]] do {
        for (uint x = 0u; x < SAMPLES_ACROSS; x++) {
            uvec2 pixel = (block * SAMPLES_ACROSS + uvec2(x, y)) * view.block_pixels / SAMPLES_ACROSS;
            farthest = min(farthest, texelFetch(visibility_depth, ivec2(min(pixel, view.size - 1u)), 0).x);
        }
    } while (++y < SAMPLES_ACROSS && farthest > 0.0);
    return farthest;
}
#endif

void main() {
    uvec2 block = GRID_PLACE;
    if (any(greaterThanEqual(block, block_grid()))) return;
    float farthest = 0.0;
    [[dont_flatten]] if (meets_scene_area(ivec2(block * view.block_pixels), view.block_pixels)) farthest = farthest_in(block);
    block_depths[block.y * block_grid().x + block.x] = farthest;
}
