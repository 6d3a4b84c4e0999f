// Writes the visibility buffer: which triangle each pixel truly shows.
// Variants: CUTOUT
#version 460

layout(location = 0) flat in uvec2 cluster;

layout(location = 0) out uvec2 out_triangle;

#ifdef CUTOUT
#include "handover.glsl"
#include "lattice.glsl"
#include "visibility.glsl"

layout(location = 1) in vec3 offset;
layout(location = 2) in vec3 uv_alpha;
layout(location = 3) flat in uint sheet;

// Alpha is taken at the centre of the texel that the fragment lies in, so holes have the texels' own shape. The steps
// to the next pixels span a triangle in the true one's plane, which is far cheaper than loading that.
bool is_cut_out_here(uint instance) {
    Triangle triangle = Triangle(TriangleId(instance, 0u), uvec3(0u), offset, dFdxFine(offset), dFdyFine(offset), UP);
    mat3 values = mat3(uv_alpha, dFdxFine(uv_alpha), dFdyFine(uv_alpha));
    uint flags = instances[instance].flags;
    bool is_back = gl_FrontFacing == ((flags & INSTANCE_MIRRORED) != 0u);
    if (is_back && (flags & INSTANCE_TWO_SIDED) == 0u) return true;

    ivec2 place = place_at(gl_FragCoord.xy);
    ViewRay ray = pixel_ray(place);
    Footprint footprint = pixel_footprint(ray, gl_FragCoord.z);
    triangle.first -= ray.origin - view.eye;
    triangle.normal = normalize_or(cross(normalize_or(triangle.to_third, UP), normalize_or(triangle.to_second, UP)), UP);
    triangle.normal = faceforward(triangle.normal, ray.direction, triangle.normal);
    if (uint(place.x) < view.direct_from) {
        uint probe = probe_at(ray.origin, triangle.first);
        triangle.first -= table.probes[probe].origin - ray.origin;
        triangle.first -= shift_offset(probe, shift_for(probe, triangle.normal, -dot(triangle.normal, triangle.first)));
        Texel texel = texel_toward(triangle.first);
        footprint = texel_footprint(texel);
        place = texel.place;
    }

    vec3 here = values * vec3(1.0, barycentrics(triangle, footprint.ray * plane_depth(triangle, footprint.ray)).yz);
    Coverage coverage = Coverage(here.z, 1.0, SHARPEST_LEVEL);
    uint material = instances[instance].material;
    if (materials[material].base_texture.texture != NONE) {
        mat2 uv_steps = mat2(values[1].xy, values[2].xy);
        vec2 across = uv_steps * barycentric_change(triangle, plane_step(triangle, footprint.ray, footprint.across)).yz;
        vec2 down = uv_steps * barycentric_change(triangle, plane_step(triangle, footprint.ray, footprint.down)).yz;
        coverage = sample_coverage(material, here.z, here.xy, across, down);
    }
    return is_cut_out(instance, coverage, sheet, is_back, bayer_threshold(place));
}
#endif

void main() {
#ifdef CUTOUT
    if (is_cut_out_here(cluster.x)) discard;
#endif
    out_triangle = uvec2(cluster.x + 1u, cluster.y + gl_PrimitiveID);
}
