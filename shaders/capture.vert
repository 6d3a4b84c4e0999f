// Projects the scene onto the face of each view.
#version 460
#extension GL_EXT_multiview : require
#include "batch.glsl"
#include "projection.glsl"
#include "scene.glsl"
#include "surface.glsl"
#include "view.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 normal;
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uv;

layout(location = 0) out vec3 out_offset;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec4 out_color;
layout(location = 3) out vec4 out_uv;
layout(location = 4) flat out uint out_instance;
layout(location = 5) out vec4 out_tangent;
layout(location = 6) flat out uint out_sheet;

void main() {
    gl_Position = CLIPPED;
    [[dont_flatten]] if ((field_of(uint(gl_InstanceIndex), DRAW_VIEWS) >> gl_ViewIndex & 1u) == 0u) return;
    uint instance = clusters(field_of(uint(gl_InstanceIndex), DRAW_CLUSTER)).instance;
    Face face = table.faces[batch.faces[gl_ViewIndex]];
    out_offset = offset_from(table.probes[face.probe].origin, world_rows(instance), position);
    out_normal = normal_to_world(instance, from_octahedron(normal));
    out_color = decode_vertex_color(color);
    out_uv = uv;
    out_instance = instance;
    uint extra = extra_of(instance, uint(gl_VertexIndex));
    out_tangent = tangent_to_world(instance, unpack_tangent(extra));
    out_sheet = field_of(extra, EXTRA_SHEET);
    gl_Position = face_clip(face, out_offset);
}
