// The instanced path: each instance has as many quads as a tile, and each quad four vertices.
// Variants: IN_PLACE
#version 460
#include "splat/bundles.glsl"

layout(location = 0) flat out uint out_texel;
#ifdef IN_PLACE
layout(location = 1) flat out uint out_tie_break;
#endif

void main() {
    uint page;
    Quad quad = bundled_quad(uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u, page);
    out_texel = quad.texel;
#ifdef IN_PLACE
    out_tie_break = tie_break_of(page);
#endif
    gl_Position = quad.is_drawn ? corner_of(quad, uint(gl_VertexIndex) % 4u) : CLIPPED;
}
