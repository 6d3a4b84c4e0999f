// The instanced path: one instance per listed tile, four vertices per texel.
// Variants: IN_PLACE
#version 460
#include "splat/quad.glsl"

layout(location = 0) flat out uint out_texel;
#ifdef IN_PLACE
layout(location = 1) flat out uint out_tie_break;
#endif

void main() {
    uint page = tile_lists[gl_InstanceIndex].hardware_quads;
    Quad quad = quad_of(page, uint(gl_VertexIndex) / 4u);
    out_texel = quad.texel;
#ifdef IN_PLACE
    out_tie_break = tie_break_of(page);
#endif
    gl_Position = quad.is_drawn ? corner_of(quad, uint(gl_VertexIndex) % 4u) : CLIPPED;
}
