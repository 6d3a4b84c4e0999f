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

// Of the sky, only the sun and the moon glow. The margin is a cell and a few texels.
bool may_show_sun_or_moon(ivec2 corner) {
    vec3 direction = normalize(pixel_ray(corner).direction);
    float nearest = min(distance(direction, lighting.daylight.sun_direction), distance(direction, lighting.daylight.moon_direction));
    return nearest < MOON_RADIUS + 2.0 * (float(post.glow_step) / view.pixels_per_unit + texel_width());
}

// The light that blooms at a pixel, and whether it is sky.
vec4 tap_at(ivec2 pixel, bool may_sky_glow) {
    uint texel = shown_at(pixel).texel;
    vec4 seen = vec4(0.0, 0.0, 0.0, texel == PIXEL_SKY);
    [[dont_flatten]] if (texel == PIXEL_SKY && may_sky_glow) texel = with_sky(texel, pixel);
    [[dont_flatten]] if (texel != PIXEL_SKY) {
        uint color = color_of(texel);
        seen.rgb = effect_space(color) * glow_of(color);
    }
#ifdef LAYERS
    vec4 layers = layer_sum_at(pixel);
    [[dont_flatten]] if (layers.a > 0.0) {
        seen *= max(1.0 - layers.a, 0.0);
        seen.rgb += min(layers.rgb, 1.0) * glow_of(as_field(layer_pixels[pixel_index(pixel)].glow, COLOR_GLOW));
    }
#endif
    return seen;
}

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (!is_glow_cell(cell)) return;
    ivec2 corner = cell * int(post.glow_step) - ivec2(post.glow_start);
    bool may_sky_glow = !IS_PLANE && may_show_sun_or_moon(corner);
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 within = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS);
        sum += tap_at(clamp_to_picture(corner + place_at(within * float(post.glow_step))), may_sky_glow);
    }
    glow_cells[glow_index(cell)] = pack_glow(sum / float(TAPS * TAPS));
}
