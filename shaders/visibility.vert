// Projects the scene for the camera. An index is a corner of the mesh, and each triangle starts with one of its own, so
// the flat outputs can name it. See `provoking_corners` in geometry.rs.
// Variants: CUTOUT
#version 460
#include "triangle.glsl"
#include "view.glsl"

// As the attachment holds it.
layout(location = 0) flat out uvec2 out_triangle;

#ifdef CUTOUT
layout(location = 1) out vec3 out_offset;
layout(location = 2) out vec3 out_uv_alpha;
layout(location = 3) flat out uint out_sheet;
layout(location = 3, component = 1) flat out uint out_flags;
layout(location = 3, component = 2) flat out uint out_base_texture;
layout(location = 4) flat out vec2 out_texture_size;
layout(location = 5) flat out vec4 out_rule;
#endif

void main() {
    uint instance = clusters(field_of(uint(gl_InstanceIndex), DRAW_CLUSTER)).instance;
    uint corner = uint(gl_VertexIndex);
    uint vertex = instances(instance).first_vertex + indices(instances(instance).first_index + corner);
    out_triangle = uvec2(instance + 1u, corner / 3u);
    vec3 offset = offset_from(view.eye, world_rows(instance), position_of(vertex));
    gl_Position = to_clip(offset);
#ifdef CUTOUT
    uint material = instances(instance).material;
    TextureUse use = materials(material).base_texture;
    AlphaRule rule = alpha_rule_of(material);
    out_offset = offset;
    out_uv_alpha = vec3(mat2(use.matrix) * attributes(vertex).uv[use.uv_set] + use.offset,
                        materials(material).base_color.a * unpack_vertex_color(attributes(vertex).color).a);
    out_sheet = field_of(extra_of(instance, vertex), EXTRA_SHEET);
    out_flags = instances(instance).flags;
    out_base_texture = use.texture;
    out_texture_size = use.size;
    out_rule = vec4(rule.cutoff, rule.dither_level, rule.distant_coverage, rule.is_blended);
#endif
}
