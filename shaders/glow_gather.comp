// Averages the light that blooms, and the open sky, over each cell of the glow grid.
#version 460
#include "glow.glsl"
#include "picture.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

const int TAPS = 3;

void main() {
    ivec2 cell = ivec2(gl_GlobalInvocationID.xy);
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
    if (sum.rgb == vec3(0.0)) return;
    uvec4 reach = uvec4(cell + 1, ivec2(post.glow_size) - cell);
    for (uint side = 0u; side < 4u; side++) atomicMax(bloom_reach[side], reach[side]);
}
