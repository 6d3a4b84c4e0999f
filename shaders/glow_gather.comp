// Averages the light that blooms, and the open sky, over each cell of the glow grid.
#version 460
#include "glow.glsl"
#include "picture.glsl"
#include "work.glsl"

layout(local_size_x = TILE_TEXELS) in;

const int TAPS = 3;

// The picture's filter takes it one cell further than the blur.
void mark_bloom_around(ivec2 cell) {
    uvec2 first = uvec2(max(cell - (BLUR_RADIUS + 1), 0)) / BLOOM_BLOCK;
    uvec2 last = min(uvec2(cell + (BLUR_RADIUS + 1)), post.glow_size - 1u) / BLOOM_BLOCK;
    has_bloom = 1u;
    for (uint y = first.y; y <= last.y; y++) {
        for (uint x = first.x; x <= last.x; x++) bloom_blocks[bloom_block_index(uvec2(x, y))] = 1u;
    }
}

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (!is_glow_cell(cell)) return;
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 within = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS);
        ivec2 pixel = clamp_to_picture(place_at((vec2(cell) + within) * float(post.glow_step)) - ivec2(post.glow_start));
        uint texel = load_pixel(pixel).texel;
        uint color = color_of_pixel(texel, pixel_ray(pixel).direction);
        sum += vec4(effect_space(color) * glow_of(color), float(texel == PIXEL_SKY));
    }
    store_glow(GATHERED, cell, sum / float(TAPS * TAPS));
    if (sum.rgb != vec3(0.0)) mark_bloom_around(cell);
}
