// Projects the scene for the camera. An index is a corner of the mesh, and each triangle starts with one of its own, so
// the flat outputs can name it. See `provoking_corners` in geometry.rs.
// Variants: CUTOUT
#version 460
#include "handover.glsl"
#include "visibility.glsl"

// As the attachment holds it.
layout(location = 0) flat out uvec2 out_triangle;

#ifdef CUTOUT
layout(location = 1) out vec3 out_offset;
layout(location = 2) out vec3 out_uv_alpha;
layout(location = 0, component = 2) flat out uint out_traits;
layout(location = 0, component = 3) flat out uint out_base_texture;
layout(location = 3) flat out vec4 out_anchor;
layout(location = 4) flat out vec4 out_anchor_probe;
layout(location = 5) flat out vec2 out_texture_size;
layout(location = 5, component = 2) flat out vec2 out_mask;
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
    out_traits = instances(instance).flags | as_field(uint(rule.is_blended), TRAIT_IS_BLENDED) |
                 as_field(field_of(extra_of(instance, vertex), EXTRA_SHEET), TRAIT_SHEET);
    out_base_texture = use.texture;
    out_texture_size = use.size;
    out_mask = vec2(rule.cutoff, rule.dither_level);

    uint shell = shell_at(0u, table.shell_count, view.eye, offset);
    out_anchor = vec4(offset, reach_of_probe(shell, view.eye, offset));
    out_anchor_probe = vec4(view.eye - table.probes[shell].origin, table.probes[shell].step);
#endif
}
