// Averages the light that blooms, and the open sky, over each cell of the glow grid.
// Variants: LAYERS
#version 460
#include "common/work.glsl"
#include "post/glow.glsl"
#include "post/picture.glsl"
#ifdef LAYERS
#include "layers/mix.glsl"
#endif

layout(local_size_x = TILE_TEXELS) in;

// Samples along each axis of a cell.
const int TAPS = 3;

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (!is_glow_cell(cell)) return;
    ivec2 corner = cell * int(post.glow_step) - ivec2(post.glow_start);
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 within = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS);
        ivec2 pixel = clamp_to_picture(corner + place_at(within * float(post.glow_step)));
        uint texel = shown_at(pixel).texel;
        bool is_sky = texel == PIXEL_SKY;
        [[dont_flatten]] if (is_sky) texel = with_sky(texel, pixel);
        uint color = color_of(texel);
        vec4 seen = vec4(effect_space(color) * glow_of(color), is_sky);
#ifdef LAYERS
        vec4 layers = layer_sum_at(pixel);
        [[dont_flatten]] if (layers.a > 0.0) {
            seen *= max(1.0 - layers.a, 0.0);
            seen.rgb += min(layers.rgb, 1.0) * glow_of(as_field(layer_pixels[pixel_index(pixel)].glow, COLOR_GLOW));
        }
#endif
        sum += seen;
    }
    store_glow(GATHERED, cell, sum / float(TAPS * TAPS));
}
