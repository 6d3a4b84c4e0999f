// Writes which texel covers the pixel. Colours are looked up later, so splatting does not wait for shading.
// Only the paper's handover discards, which costs the early depth test.
// Variants: IN_PLACE DITHERED
#version 460
#ifdef IN_PLACE
#include "splat/atomic_pixels.glsl"
layout(location = 1) flat in uint tie_break;
#else
layout(location = 0) out uint out_texel;
#endif
#include "common/handover.glsl"
#include "common/pixels.glsl"

layout(location = 0) flat in uint texel;

void main() {
#ifdef IN_PLACE
    ivec2 pixel = place_at(gl_FragCoord.xy);
    if (is_dithered_in(pixel, dither_levels_of(field_of(texel, PIXEL_SOURCE)))) keep_nearest(pixel, texel, gl_FragCoord.z, tie_break);
#else
#ifdef DITHERED
    if (!is_dithered_in(place_at(gl_FragCoord.xy), dither_levels_of(field_of(texel, PIXEL_SOURCE)))) discard;
#endif
    out_texel = texel;
#endif
}
