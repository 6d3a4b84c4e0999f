// The compute path: one thread rasterizes one small quad.
#version 460
#include "atomic_pixels.glsl"
#include "handover.glsl"
#include "quad.glsl"

layout(local_size_x = TILE_TEXELS) in;

// Corners snap to 1/256 of a pixel, as they do in hardware.
const float SUBPIXELS = 256.0;
// Sampling just right of and below the pixel's centre stands in for the top-left rule.
const vec2 SAMPLE_POINT = vec2(0.5 + 1.0 / 4096.0, 0.5 + 1.0 / 16384.0);

void main() {
    if (GROUP_INDEX >= tile_work.small_quads.count) return;
    uint job = tile_jobs[GROUP_INDEX].small_quads;
    if (!has_texel(tiles[page_of_job(job)].drawn, IN_GROUP)) return;
    Quad quad = quad_of(job, IN_GROUP);

    // In order around the quad.
    const uint CORNERS[4] = uint[](0u, 1u, 3u, 2u);
    vec4 x, y, depth;
    for (uint index = 0u; index < 4u; index++) {
        vec4 clip = corner_of(quad, CORNERS[index]);
        vec2 point = roundEven((clip.xy / clip.w + 1.0) * (0.5 * SUBPIXELS * vec2(view.size))) / SUBPIXELS;
        x[index] = point.x;
        y[index] = point.y;
        depth[index] = clip.z / clip.w;
    }
    // Quads near the eye go to the hardware, so one that reaches behind it here is far out of view.
    if (!quad.is_drawn || any(lessThanEqual(depth, vec4(0.0)))) return;

    vec2 low = vec2(min(min(x.x, x.y), min(x.z, x.w)), min(min(y.x, y.y), min(y.z, y.w)));
    vec2 high = vec2(max(max(x.x, x.y), max(x.z, x.w)), max(max(y.x, y.y), max(y.z, y.w)));
    ivec2 first = place_at(clamp(ceil(low - 0.5), vec2(0.0), vec2(view.size)));
    ivec2 end = place_at(clamp(ceil(high - 0.5), vec2(0.0), vec2(view.size)));
    x = x - float(first.x) - SAMPLE_POINT.x;
    y = y - float(first.y) - SAMPLE_POINT.y;

    // The quad is flat, so its diagonals give its area and the gradient of its depth.
    vec3 falling = vec3(x.z - x.x, y.z - y.x, depth.z - depth.x);
    vec3 rising = vec3(x.w - x.y, y.w - y.y, depth.w - depth.y);
    vec3 normal = cross(falling, rising);
    if (normal.z == 0.0 || any(greaterThanEqual(first, end))) return;
    vec2 gradient = -normal.xy / normal.z;
    float first_depth = depth.x - dot(gradient, vec2(x.x, y.x));

    vec4 edge_per_x = sign(normal.z) * (y - y.yzwx);
    vec4 edge_per_y = sign(normal.z) * (x.yzwx - x);
    vec4 first_edges = -edge_per_x * x - edge_per_y * y;

    uint tie_break = tie_break_of(job);
    uint levels = dither_levels_of(field_of(quad.texel, PIXEL_SOURCE));
    ivec2 pixel = first;
    do {
        vec2 step = vec2(pixel - first);
        vec4 edges = first_edges + step.x * edge_per_x + step.y * edge_per_y;
        if (all(greaterThanEqual(edges, vec4(0.0))) && is_dithered_in(pixel, levels)) {
            keep_nearest(pixel, quad.texel, max(first_depth + dot(gradient, step), 0.0), tie_break);
        }
        pixel = pixel.x + 1 < end.x ? pixel + ivec2(1, 0) : ivec2(first.x, pixel.y + 1);
    } while (pixel.y < end.y);
}
