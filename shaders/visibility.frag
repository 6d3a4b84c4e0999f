// Writes the visibility buffer: which triangle each pixel truly shows.
// Variants: CUTOUT
#version 460

layout(location = 0) flat in uvec2 triangle;

layout(location = 0) out uvec2 out_triangle;

#ifdef CUTOUT
#include "handover.glsl"
#include "lattice.glsl"
#include "visibility.glsl"

layout(location = 1) in vec3 offset;
layout(location = 2) in vec3 uv_alpha;
layout(location = 3) flat in uint sheet;
// Of the instance and its material, which are cheaper to read for each vertex than for each fragment.
layout(location = 3, component = 1) flat in uint flags;
layout(location = 3, component = 2) flat in uint base_texture;
layout(location = 4) flat in vec2 texture_size;
layout(location = 5) flat in vec4 rule;

// The fragment's plane, and how `uv_alpha` changes along it.
struct AlphaPlane {
    vec3 normal;
    // Times a step within the plane.
    mat3 gradients;
};

// The steps to the next pixels span the plane, which is far cheaper than loading the triangle.
AlphaPlane plane_of_fragment() {
    vec3 across = dFdxFine(offset);
    vec3 down = dFdyFine(offset);
    float scale = 1.0 / max(max(chebyshev(across), chebyshev(down)), 1e-30);
    vec3 normal = cross(scale * across, scale * down);
    float per_area = inversesqrt(max(dot(normal, normal), 1e-30));
    normal *= per_area;
    mat2x3 duals = mat2x3(cross(scale * down, normal), cross(normal, scale * across)) * (scale * per_area);
    return AlphaPlane(normal, mat2x3(dFdxFine(uv_alpha), dFdyFine(uv_alpha)) * transpose(duals));
}

// Alpha is taken at the centre of the texel that the fragment lies in, so holes have the texels' own shape.
bool is_cut_out_here(uint instance) {
    AlphaPlane plane = plane_of_fragment();
    bool is_back = gl_FrontFacing == ((flags & INSTANCE_MIRRORED) != 0u);
    if (is_back && (flags & INSTANCE_TWO_SIDED) == 0u) return true;

    ivec2 place = place_at(gl_FragCoord.xy);
    // From the start of the footprint's ray.
    vec3 point;
    Footprint footprint;
    [[dont_flatten]] if (uint(place.x) < view.direct_from) {
        uint probe = probe_at(view.eye, offset);
        vec3 seen_normal = faceforward(plane.normal, offset, plane.normal);
        point = view.eye - table.probes[probe].origin + offset;
        point -= shift_offset(probe, shift_for(probe, seen_normal, -dot(seen_normal, point)));
        Texel texel = texel_toward(point);
        footprint = texel_footprint(texel);
        place = texel.place;
    } else {
        ViewRay ray = pixel_ray(place);
        point = offset - (ray.origin - view.eye);
        footprint = pixel_footprint(ray, gl_FragCoord.z);
    }

    float slant = dot(plane.normal, footprint.ray);
    float per_slant = 1.0 / (abs(slant) < 1e-6 ? 1e-6 : slant);
    float depth = dot(plane.normal, point) * per_slant;
    vec3 here = uv_alpha + plane.gradients * (depth * footprint.ray - point);
    Coverage coverage = Coverage(here.z, 1.0, SHARPEST_LEVEL);
    if (base_texture != NONE) {
        vec2 along_ray = (plane.gradients * footprint.ray).xy * per_slant;
        vec2 across = depth * ((plane.gradients * footprint.across).xy - along_ray * dot(plane.normal, footprint.across));
        vec2 down = depth * ((plane.gradients * footprint.down).xy - along_ray * dot(plane.normal, footprint.down));
        coverage.level = mip_level(across * texture_size, down * texture_size);
        coverage.textured = textureLod(textures[nonuniformEXT(base_texture)], here.xy, coverage.level).a;
    }
    return is_cut_out(instance, AlphaRule(rule.x, rule.y, rule.z, rule.w != 0.0), coverage, sheet, is_back, bayer_threshold(place));
}
#endif

void main() {
#ifdef CUTOUT
    if (is_cut_out_here(triangle.x - 1u)) discard;
#endif
    out_triangle = triangle;
}
