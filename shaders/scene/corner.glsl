// The vertex stage of every draw of the scene, for the camera or for a face.
//
// An index is a corner of the mesh, and each triangle starts with one of its own, so the flat outputs can name it. See
// `provoking_corners` in geometry.rs.
#include "scene/triangle.glsl"

// A TriangleId.
layout(location = 0) flat out uvec2 out_triangle;

#ifdef CUTOUT
#define CUTOUT_INTERFACE out
#include "scene/cutout_interface.glsl"

void describe_cutout(uint instance, uint vertex) {
    uint material = instances(instance).material;
    TextureUse use = materials(material).alpha_texture;
    bool is_transmission = (materials(material).factors.flags & MATERIAL_CLEARED_BY_TEXTURE) != 0u;
    AlphaRule rule = alpha_rule_of(material);
    uv_alpha = vec3(mat2(use.matrix) * attributes(vertex).uv[use.uv_set] + use.offset,
                    materials(material).factors.base_color.a * unpack_vertex_color(attributes(vertex).color).a);
    traits = instances(instance).flags | as_field(uint(rule.is_blended), TRAIT_IS_BLENDED) | as_field(uint(is_transmission), TRAIT_IS_TRANSMISSION) |
             as_field(field_of(extra_of(instance, vertex), EXTRA_SHEET), TRAIT_SHEET);
    alpha_texture = use.texture;
    texture_size = use.size;
    mask = vec2(rule.cutoff, rule.dither_level);
}
#endif

// Writes the outputs, and returns the corner's place in its mesh.
vec3 emit_corner(uint instance) {
    uint corner = uint(gl_VertexIndex);
    uint vertex = instances(instance).first_vertex + indices(instances(instance).first_index + corner);
    out_triangle = uvec2(instance, corner / 3u);
#ifdef CUTOUT
    describe_cutout(instance, vertex);
#endif
    return position_of(vertex);
}

// The same in a draw of clusters. Returns the corner's offset from `origin`.
vec3 emit_cluster_corner(vec3 origin) {
    uint instance = clusters(field_of(uint(gl_InstanceIndex), DRAW_CLUSTER)).instance;
    return offset_from(origin, instances(instance).to_world, emit_corner(instance));
}
