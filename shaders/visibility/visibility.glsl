// The visibility buffer: the triangle that each pixel truly shows, and its depth.
#include "common/view.glsl"
#include "scene/triangle.glsl"

uniform sampler2D visibility_depth;
uniform usampler2D visibility_triangle;

float true_depth(ivec2 pixel) { return texelFetch(visibility_depth, pixel, 0).x; }

bool is_sky_at(ivec2 pixel) { return true_depth(pixel) == 0.0; }

// It is undefined for the sky.
TriangleId true_triangle(ivec2 pixel) {
    uvec2 words = texelFetch(visibility_triangle, pixel, 0).xy;
    return TriangleId(words.x, words.y);
}

Footprint pixel_footprint(ViewRay ray, float depth) {
    return Footprint(ray.direction, ray_step(0u, distance_at(depth)), ray_step(1u, distance_at(depth)));
}
