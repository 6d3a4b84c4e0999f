// Traces the occlusion of an explained point that has kept none: a pixel, or a texel that glows.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "explained.glsl"
#include "occlusion.glsl"

layout(local_size_x = 1) in;

void main() {
    if (!explains_surface() || !has_indirect_light()) return;
    PackedSurface words = explained.surface;
    ShadingPoint point = explained_point();
    bool is_pixel = explained.kind == SHOWS_OWN_SHADING;
    if (is_pixel && !has_direct_pixels()) {
        explained.occlusion = guess_occlusion(point.origin + point.offset, normal_of(words));
    } else if (is_pixel || glows(words.emission)) {
        explained.occlusion = trace_occlusion(words, point);
    }
}
