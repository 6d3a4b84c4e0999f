// One triangle that covers the picture, with what is linear across it.
#version 460
#include "glow.glsl"
#include "view.glsl"

layout(location = 0) out vec3 out_ray;
layout(location = 1) out vec2 out_glow_uv;
// All are positive where there may be any glow.
layout(location = 2) out vec4 out_glow_margins;

void main() {
    vec2 share = 2.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
    out_ray = (view.ray_directions * gl_Position.xyw).xyz;
    vec2 in_grid = share * vec2(view.size) + vec2(post.glow_start);
    out_glow_uv = in_grid / vec2(post.glow_size * post.glow_step);
    out_glow_margins = post.shafts > 0.0 ? vec4(1.0) : post.bloom > 0.0 ? bloom_margins(in_grid) : vec4(-1.0);
}
