// The compute path: one thread rasterizes one small quad.
// Variants: HALF_TILE TWO_TILES
#version 460
#include "common/handover.glsl"
#include "splat/atomic_pixels.glsl"
#include "splat/quad.glsl"
#include "splat/rasterize.glsl"

#if defined(HALF_TILE)
layout(local_size_x = TILE_TEXELS / 2u) in;
#elif defined(TWO_TILES)
layout(local_size_x = TILE_TEXELS * 2u) in;
#else
layout(local_size_x = TILE_TEXELS) in;
#endif

void draw(uint entry, uint texel) {
    if (entry >= tile_work.small_quads.count) return;
    uint page = tile_lists[entry].small_quads;
    if (!has_texel(tiles[page].drawn, texel)) return;
    Quad quad = quad_of(page, texel);
    mat4 corners;
    for (uint index = 0u; index < 4u; index++) corners[index] = corner_of(quad, CORNERS_AROUND[index]);
    ScreenQuad shape = on_screen(corners);
    if (!quad.is_drawn || !may_cover_pixels(shape)) return;

    mat3x4 edges = edges_of(shape);
    vec3 depth = interpolant(shape, shape.depths);
    uint tie_break = tie_break_of(page);
    uint levels = dither_levels_of(field_of(quad.texel, PIXEL_SOURCE));
    ivec2 pixel = shape.first;
    do {
        vec3 step = vec3(pixel - shape.first, 1.0);
        if (covers(edges, step) && is_dithered_in(pixel, levels)) keep_nearest(pixel, quad.texel, max(dot(depth, step), 0.0), tie_break);
        pixel = pixel.x + 1 < shape.end.x ? pixel + ivec2(1, 0) : ivec2(shape.first.x, pixel.y + 1);
    } while (pixel.y < shape.end.y);
}

void main() {
#if defined(HALF_TILE)
    [[dont_unroll]] for (uint first = 0u; first < TILE_TEXELS; first += TILE_TEXELS / 2u) draw(GROUP_INDEX, first + IN_GROUP);
#elif defined(TWO_TILES)
    draw(2u * GROUP_INDEX + IN_GROUP / TILE_TEXELS, IN_GROUP % TILE_TEXELS);
#else
    draw(GROUP_INDEX, IN_GROUP);
#endif
}
