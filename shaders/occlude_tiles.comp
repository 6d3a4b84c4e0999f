// Traces the occlusion of each texel in a listed tile, unless the texel has kept it or is in full sun.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "headroom.glsl"
#include "listed_tiles.glsl"
#include "occlusion.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (!has_listed_tile()) return;
    bool is_stirred = has_need(listed_tile_needs(), NEEDS_OCCLUSION);
    bool may_leave_sun = has_need(listed_tile_needs(), NEEDS_SUN_RAY | NEEDS_CROSSED_SUN | NEEDS_DAYLIGHT);
    if (!is_stirred && !may_leave_sun && (listed_tile_traits() & TILE_GLOWS) == 0u) return;
    ListedTexel texel = listed_texel();
    if (!texel.exists) return;
    bool may_hold = !has_need(listed_tile_needs(), NEEDS_STILL_OCCLUSION);
    if (may_hold && holds_occlusion(emissions[texel.index], texel.point.origin + texel.point.offset, is_stirred)) return;
    PackedSurface words = packed_surface_of(texel.index);
    if (!takes_light(words)) return;

    uint occlusion = 0u;
    if (!is_in_full_sun(words, texel.point, colors[texel.index])) occlusion = trace_occlusion(words, texel.point);
    uint emission = emissions[texel.index];
    if (glows(emission)) {
        colors[texel.index] = carrying(colors[texel.index], occlusion);
    } else {
        emissions[texel.index] = keeping(occlusion, field_of(emission, OCCLUSION_LAMPS));
    }
}
