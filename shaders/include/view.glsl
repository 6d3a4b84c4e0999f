// The true surface at each pixel, as the view pass drew it.
#ifndef VIEW_GLSL
#define VIEW_GLSL
#include "triangle.glsl"

layout(binding = BINDING_VIEW_DEPTH) uniform sampler2D view_depth;
layout(binding = BINDING_VIEW_TRIANGLE) uniform usampler2D view_triangle;

float true_depth(ivec2 pixel) { return texelFetch(view_depth, pixel, 0).x; }

// The attachment holds the instance plus one, so that it clears to NONE.
TriangleId true_triangle(ivec2 pixel) {
    uvec2 id = texelFetch(view_triangle, pixel, 0).xy;
    return TriangleId(id.x - 1u, id.y);
}

ivec2 clamp_to_picture(ivec2 pixel) { return clamp(pixel, ivec2(0), ivec2(frame.size) - 1); }

#endif
