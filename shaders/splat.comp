// The compute path: one thread rasterizes one small quad.
#version 460
#include "atomic_pixels.glsl"
#include "handover.glsl"
#include "quad.glsl"
#include "rasterize.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (GROUP_INDEX >= tile_work.small_quads.count) return;
    uint job = tile_jobs[GROUP_INDEX].small_quads;
    if (!has_texel(tiles[page_of_job(job)].drawn, IN_GROUP)) return;
    Quad quad = quad_of(job, IN_GROUP);
    mat4 corners;
    for (uint index = 0u; index < 4u; index++) corners[index] = corner_of(quad, CORNERS_AROUND[index]);
    ScreenQuad shape = on_screen(corners);
    if (!quad.is_drawn || !may_cover_pixels(shape)) return;

    mat3x4 edges = edges_of(shape);
    vec3 depth = interpolant(shape, shape.depths);
    uint tie_break = tie_break_of(job);
    uint levels = dither_levels_of(field_of(quad.texel, PIXEL_SOURCE));
    ivec2 pixel = shape.first;
    do {
        vec3 step = vec3(pixel - shape.first, 1.0);
        if (covers(edges, step) && is_dithered_in(pixel, levels)) keep_nearest(pixel, quad.texel, max(dot(depth, step), 0.0), tie_break);
        pixel = pixel.x + 1 < shape.end.x ? pixel + ivec2(1, 0) : ivec2(shape.first.x, pixel.y + 1);
    } while (pixel.y < shape.end.y);
}
