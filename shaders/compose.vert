// One triangle that covers the picture, with what is linear across it.
#version 460
#include "glow.glsl"
#include "view.glsl"

layout(location = 0) out vec3 out_ray;
// In cells of the glow grid, and as a share of it.
layout(location = 1) out vec4 out_in_glow;
layout(location = 2) flat out uint out_glow_extent;

void main() {
    vec2 share = 2.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
    out_ray = (view.ray_directions * gl_Position.xyw).xyz;
    vec2 in_cells = (share * vec2(view.size) + vec2(post.glow_start)) / float(post.glow_step);
    out_in_glow = vec4(in_cells, in_cells / vec2(post.glow_size));
    out_glow_extent = post.shafts > 0.0 ? GLOW_EVERYWHERE : post.bloom > 0.0 && has_bloom != 0u ? GLOW_IN_BLOCKS : GLOW_NOWHERE;
}
