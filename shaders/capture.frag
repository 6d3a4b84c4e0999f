// Writes the G-buffer of a face.
// Variants: CUTOUT
#version 460
#include "batch.glsl"
#include "captured.glsl"
#include "material.glsl"
#include "projection.glsl"

layout(location = 0) in vec3 offset;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uv;
layout(location = 4) flat in uint instance;
layout(location = 5) in vec4 tangent;
layout(location = 6) flat in uint sheet;

layout(location = 0) out vec4 out_albedo;
layout(location = 1) out uvec4 out_surface;

void main() {
    uint flags = instances(instance).flags;
    uint material = instances(instance).material;
    bool is_back = gl_FrontFacing == ((flags & INSTANCE_MIRRORED) != 0u);
    Fragment fragment = Fragment(Coordinates(uv, dFdxFine(uv), dFdyFine(uv)), color, normal, tangent, is_back,
                                 dFdxFine(offset), dFdyFine(offset));
    if ((flags & INSTANCE_FLAT) != 0u) {
        fragment.normal = cross(normalize(fragment.step_down), normalize(fragment.step_across));
        if ((dot(fragment.normal, ray_to(offset)) > 0.0) != is_back) fragment.normal = -fragment.normal;
    }
    // Inverse depth is linear across a face, so these differences are the exact slope of the triangle's plane.
    vec2 slope = vec2(dFdx(gl_FragCoord.w), dFdy(gl_FragCoord.w)) / gl_FragCoord.w;
    if (IS_PLANE) {
        float depth_range = (table.plane.far - table.plane.near) / (table.plane.texel * PLANE_OUTLINE_DISTANCE);
        slope = vec2(dFdx(gl_FragCoord.z), dFdy(gl_FragCoord.z)) * depth_range;
    }

    vec4 base_texel = base_texel_of(material, fragment.coordinates);
#ifdef CUTOUT
    bool is_culled = is_back && (flags & INSTANCE_TWO_SIDED) == 0u;
    Coverage coverage = Coverage(materials(material).base_color.a * color.a, base_texel.a,
                                 mip_level(materials(material).base_texture, fragment.coordinates));
    float threshold = bayer_threshold(place_at(gl_FragCoord.xy) - BORDER);
    if (is_culled || is_cut_out(instance, alpha_rule_of(material), coverage, sheet, is_back, threshold)) discard;
#endif
    PackedSurface words = pack_with_flags(surface_of(instance, fragment, base_texel));
    out_albedo = vec4(unpack_bytes(words.albedo), float(field_of(words.albedo, ALBEDO_FLAGS)) * (1.0 / 255.0));
    out_surface = pack_captured(CapturedTexel(words, instances(instance).object, clamp(slope, -100.0, 100.0)));
}
