// Works out which texel of a flat run of rows covers the pixel.
// Variants: IN_PLACE
#version 460
#include "splat/flat_run.glsl"
#ifdef IN_PLACE
#include "splat/atomic_pixels.glsl"
#else
layout(location = 0) out uint out_texel;
#endif

layout(location = 0) flat in uvec3 run;
layout(location = 1) in vec3 place;

void main() {
    uint texel = run.x + step_into_run(place, run.y);
#ifdef IN_PLACE
    keep_nearest(place_at(gl_FragCoord.xy), texel, gl_FragCoord.z, run.z);
#else
    out_texel = texel;
#endif
}
