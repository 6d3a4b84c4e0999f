// Averages the light that blooms, and the open sky, over each cell of the glow grid.
#version 460
#include "daylight.glsl"
#include "glow.glsl"
#include "picture.glsl"
#include "work.glsl"

layout(local_size_x = TILE_TEXELS) in;

const int TAPS = 3;

// The picture's filter takes it one cell further than the blur.
void mark_bloom_around(ivec2 cell) {
    uvec2 first = block_at(vec2(max(cell - (BLUR_RADIUS + 1), 0)));
    uvec2 last = block_at(vec2(cell + (BLUR_RADIUS + 2)));
    uint columns = NONE << first.x & NONE >> (BLOOM_BLOCKS - 1u - last.x);
    // Its neighbours have mostly marked the same.
    for (uint row = first.y; row <= last.y; row++) {
        if ((bloom_marks[row] & columns) != columns) atomicOr(bloom_marks[row], columns);
    }
}

// Of the sky, only the sun and the moon glow.
bool may_sky_glow(ivec2 corner) {
    vec3 direction = normalize(pixel_ray(corner).direction);
    float reach = MOON_RADIUS + texel_width() + 1.5 * float(post.glow_step) / view.pixels_per_unit;
    return min(distance(direction, lighting.daylight.sun_direction), distance(direction, lighting.daylight.moon_direction)) < reach;
}

// `corner` is the cell's first pixel.
vec4 gather(ivec2 corner, bool has_glowing_sky) {
    vec4 sum = vec4(0.0);
    [[unroll]] for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 within = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS);
        ivec2 pixel = clamp_to_picture(corner + place_at(within * float(post.glow_step)));
        uint texel = load_pixel(pixel).texel;
        sum.a += float(texel == PIXEL_SKY);
        [[dont_flatten]] if (texel == PIXEL_SKY && has_glowing_sky) texel = sky_texel(pixel_ray(pixel).direction);
        uint color = 0u;
        [[dont_flatten]] if (texel != PIXEL_SKY) color = color_of(texel);
        [[dont_flatten]] if (field_of(color, COLOR_GLOW) != 0u) sum.rgb += effect_space(color) * glow_of(color);
    }
    return sum / float(TAPS * TAPS);
}

void main() {
    ivec2 cell = ivec2(GRID_PLACE);
    if (!is_glow_cell(cell)) return;
    ivec2 corner = cell * int(post.glow_step) - ivec2(post.glow_start);
    bool has_glowing_sky = may_sky_glow(clamp_to_picture(corner));
    vec4 glow = vec4(0.0, 0.0, 0.0, 1.0);
    [[dont_flatten]] if (has_glowing_sky || meets_scene_area(clamp_to_picture(corner), post.glow_step)) glow = gather(corner, has_glowing_sky);
    store_glow(GATHERED, cell, glow);
    if (glow.rgb != vec3(0.0)) mark_bloom_around(cell);
}
