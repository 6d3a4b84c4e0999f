// Projects the scene for the camera.
// Variants: CUTOUT
#version 460
#include "material.glsl"
#include "view.glsl"

layout(location = 0) in vec3 position;

// The cluster's instance and first triangle.
layout(location = 0) flat out uvec2 out_cluster;

#ifdef CUTOUT
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uv;

layout(location = 1) out vec3 out_offset;
layout(location = 2) out vec3 out_uv_alpha;
layout(location = 3) flat out uint out_sheet;
layout(location = 3, component = 1) flat out uint out_flags;
layout(location = 3, component = 2) flat out uint out_base_texture;
layout(location = 4) flat out vec2 out_texture_size;
layout(location = 5) flat out vec4 out_rule;
#endif

void main() {
    Cluster cluster = clusters[field_of(uint(gl_InstanceIndex), DRAW_CLUSTER)];
    out_cluster = uvec2(cluster.instance, cluster.first_triangle);
    vec3 offset = offset_from(view.eye, world_rows(cluster.instance), position);
    gl_Position = to_clip(offset);
#ifdef CUTOUT
    uint material = instances[cluster.instance].material;
    TextureUse use = materials[material].base_texture;
    AlphaRule rule = alpha_rule_of(material);
    out_offset = offset;
    out_uv_alpha = vec3(transform_uv(use, uv) + use.offset, materials[material].base_color.a * color.a);
    out_sheet = field_of(extra_of(cluster.instance, uint(gl_VertexIndex)), EXTRA_SHEET);
    out_flags = instances[cluster.instance].flags;
    out_base_texture = use.texture;
    out_texture_size = use.size;
    out_rule = vec4(rule.cutoff, rule.dither_level, rule.distant_coverage, rule.is_blended);
#endif
}
