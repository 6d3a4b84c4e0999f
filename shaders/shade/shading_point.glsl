#include "common/lattice.glsl"
#include "common/rematerialize.glsl"
#include "common/surface.glsl"

// Where a texel is, and from where it was seen.
struct ShadingPoint {
    vec3 origin;
    vec3 offset;
    // The width of a texel at that point.
    float width;
    // Its place in the dither.
    float threshold;
};

void rematerialize(inout PackedSurface words, inout ShadingPoint point) {
    words = PackedSurface(rematerialize(words.albedo), rematerialize(words.normal), rematerialize(words.emission));
    point.offset = rematerialize(point.offset);
}

// A ray starts this many texel widths off the surface: enough against acne, too little to leak at a contact.
const float RAY_BIAS_TEXELS = 0.15;
// And this share of its coordinates further, which is a few steps of a float.
const float RAY_BIAS_ROUNDING = 5e-7;

vec3 ray_start(ShadingPoint point, vec3 normal) {
    vec3 position = point.origin + point.offset;
    return position + normal * (RAY_BIAS_TEXELS * point.width + RAY_BIAS_ROUNDING * chebyshev(position));
}
