// Projects the scene onto the cube side of each view.
#version 460
#extension GL_EXT_multiview : require
#include "batch.glsl"
#include "cube.glsl"
#include "scene.glsl"
#include "surface.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 normal;
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uv;

layout(location = 0) out vec3 out_offset;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec4 out_color;
layout(location = 3) out vec4 out_uv;
layout(location = 4) flat out uint out_instance;

void main() {
    uint instance = uint(gl_InstanceIndex) & ((1u << VIEW_MASK_SHIFT) - 1u);
    bool is_seen = (uint(gl_InstanceIndex) >> VIEW_MASK_SHIFT >> gl_ViewIndex & 1u) != 0u;
    out_offset = offset_from(batch.origin, world_rows(instance), position);
    out_normal = normal_to_world(instance, from_octahedron(normal));
    out_color = decode_vertex_color(color);
    out_uv = uv;
    out_instance = instance;

    vec3 local = to_side(out_offset, batch.sides[gl_ViewIndex]);
    local.xy /= 1.0 + float(BORDER) * texel_width();
    gl_Position = clip_position(is_seen ? local : vec3(0.0, 0.0, -1.0));
}
