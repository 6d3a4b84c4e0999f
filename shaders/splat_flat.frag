// Works out which texel of a flat run of rows covers the pixel.
// Variants: IN_PLACE
#version 460
#include "pixels.glsl"
#ifdef IN_PLACE
#include "atomic_pixels.glsl"
#else
layout(location = 0) out uint out_texel;
#endif

layout(location = 0) flat in uvec3 run;
layout(location = 1) in vec3 place;

void main() {
    uvec2 within = whole(clamp(place.xy / place.z, vec2(0.0), vec2(TILE_SIZE - 1u, run.y)));
    uint texel = run.x + within.y * TILE_SIZE + within.x;
#ifdef IN_PLACE
    keep_nearest(place_at(gl_FragCoord.xy), texel, gl_FragCoord.z, run.z);
#else
    out_texel = texel;
#endif
}
