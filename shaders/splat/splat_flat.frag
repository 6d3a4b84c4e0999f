// Works out which texel of a flat run covers the pixel.
// Variants: IN_PLACE
#version 460
#include "splat/flat_run.glsl"
#ifdef IN_PLACE
#include "splat/atomic_pixels.glsl"
#else
layout(location = 0) out uint out_texel;
#endif

layout(location = 0) flat in uvec4 words;
layout(location = 1) flat in uvec4 rect;
layout(location = 2) in vec3 place;

void main() {
    FlatRun run = FlatRun(words.x, words.yz, rect);
    uint texel = texel_in_run(run, place);
#ifdef IN_PLACE
    if (has_texel(run.texels, texel)) keep_nearest(place_at(gl_FragCoord.xy), run.tile_word + texel, gl_FragCoord.z, words.w);
#else
    if (!has_texel(run.texels, texel)) discard;
    out_texel = run.tile_word + texel;
#endif
}
