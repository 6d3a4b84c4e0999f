// Writes which triangle a pixel truly shows, unless its alpha leaves a hole there. Alpha is taken at the centre of the
// texel that the fragment lies in, so holes have the texels' own shape.
#version 460
#include "cutout.glsl"
#include "handover.glsl"
#include "lattice.glsl"
#include "visibility.glsl"

layout(location = 0) flat in uvec2 triangle;
layout(location = 3) in vec3 offset;
// The offset of a corner, and `reach_of_probe` there. And of that probe, the eye's offset from its origin, and its step.
layout(location = 4) flat in vec4 anchor;
layout(location = 5) flat in vec4 anchor_probe;

layout(location = 0) out uvec2 out_triangle;

// The fragment's plane, and how `uv_alpha` changes along it.
struct AlphaPlane {
    // Its length is about 1 or more.
    vec3 normal;
    // Times a step within the plane.
    mat3 gradients;
};

// The steps to the next pixels span the plane, which is far cheaper than loading the triangle.
AlphaPlane plane_of_fragment() {
    float pixels_per_unit = view.pixels_per_unit * gl_FragCoord.w;
    vec3 across = dFdxFine(offset) * pixels_per_unit;
    vec3 down = dFdyFine(offset) * pixels_per_unit;
    vec3 normal = cross(across, down);
    mat2x3 duals = mat2x3(cross(down, normal), cross(normal, across)) * (pixels_per_unit / max(dot(normal, normal), 1e-12));
    return AlphaPlane(normal, mat2x3(dFdxFine(uv_alpha), dFdyFine(uv_alpha)) * transpose(duals));
}

// The fragment, from the origin of its texel's lattice.
vec3 point_in_lattice(vec3 normal) {
    vec4 probe = anchor_probe;
    [[dont_flatten]] if (chebyshev(offset - anchor.xyz) >= anchor.w) {
        uint row = probe_at(view.eye, offset);
        probe = vec4(view.eye - table.probes[row].origin, table.probes[row].step);
    }
    vec3 point = probe.xyz + offset;
    vec3 cell_size = vec3(probe.w, table.cell, probe.w);
    [[dont_flatten]] if (is_edge_on(cell_size, normal, point)) point -= shift_offset(cell_size, shift_toward(faceforward(normal, offset, normal)));
    return point;
}

// Where the footprint's ray meets the plane. `point` is the fragment, from the start of that ray.
Coverage coverage_along(AlphaPlane plane, vec3 point, Footprint footprint) {
    float per_slant = 1.0 / n_dot_ray(plane.normal, footprint.ray);
    float depth = dot(plane.normal, point) * per_slant;
    // As `plane_step`, in the texture.
    vec2 along_ray = (plane.gradients * footprint.ray).xy * per_slant;
    vec2 across = (plane.gradients * footprint.across).xy - along_ray * dot(plane.normal, footprint.across);
    vec2 down = (plane.gradients * footprint.down).xy - along_ray * dot(plane.normal, footprint.down);
    return coverage_at(uv_alpha + plane.gradients * (depth * footprint.ray - point), depth * across, depth * down);
}

bool is_cut_out_here() {
    AlphaPlane plane = plane_of_fragment();
    if (is_side_culled()) return true;

    vec3 point;
    Footprint footprint;
    ivec2 place;
    [[dont_flatten]] if (gl_FragCoord.x >= float(view.direct_from)) {
        place = place_at(gl_FragCoord.xy);
        ViewRay ray = pixel_ray(place);
        point = offset - (ray.origin - view.eye);
        footprint = pixel_footprint(ray, gl_FragCoord.z);
    } else {
        point = point_in_lattice(plane.normal);
        footprint = footprint_toward(point);
        place = texel_toward(point).place;
    }
    return is_cut_out(triangle.x, coverage_along(plane, point, footprint), place);
}

void main() {
    if (is_cut_out_here()) discard;
    out_triangle = triangle;
}
