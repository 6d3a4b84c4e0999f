// The visibility buffer: the triangle that each pixel truly shows, and its depth.
#ifndef VISIBILITY_GLSL
#define VISIBILITY_GLSL
#include "triangle.glsl"
#include "view.glsl"

uniform sampler2D visibility_depth;
uniform usampler2D visibility_triangle;

// What a cut-out's vertices tell its fragments, above the flags of their instance.
const BitField TRAIT_IS_BLENDED = BitField(16u, 1u);
const BitField TRAIT_SHEET = BitField(24u, 8u);

float true_depth(ivec2 pixel) { return texelFetch(visibility_depth, pixel, 0).x; }

// The attachment holds the instance plus one, so that it clears to NONE.
TriangleId true_triangle(ivec2 pixel) {
    uvec2 id = texelFetch(visibility_triangle, pixel, 0).xy;
    return TriangleId(id.x - 1u, id.y);
}

Footprint pixel_footprint(ViewRay ray, float depth) {
    return Footprint(ray.direction, ray_step(0u, distance_at(depth)), ray_step(1u, distance_at(depth)));
}

#endif
