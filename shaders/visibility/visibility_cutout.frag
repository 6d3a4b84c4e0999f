// Writes which triangle a pixel truly shows, unless its alpha leaves a hole there. Alpha is taken at the centre of the
// texel that the fragment lies in, so holes have the texels' own shape.
#version 460
#include "common/edge_on.glsl"
#include "common/handover.glsl"
#include "scene/cutout.glsl"
#include "visibility/visibility.glsl"

layout(location = 0) flat in uvec2 triangle;
layout(location = 3) in vec3 offset;

layout(location = 0) out uvec2 out_triangle;

// The steps to the next pixel across and down span the fragment's plane, which is far cheaper than loading the triangle.
struct AlphaPlane {
    // Scaled to a length of about 1 or more.
    mat2x3 steps;
    vec3 normal;
    // How `uv_alpha` changes over each.
    mat2x3 changes;
};

AlphaPlane plane_of_fragment() {
    float pixels_per_unit = view.pixels_per_unit * gl_FragCoord.w;
    mat2x3 steps = mat2x3(dFdxFine(offset), dFdyFine(offset)) * pixels_per_unit;
    return AlphaPlane(steps, cross(steps[0], steps[1]), mat2x3(dFdxFine(uv_alpha), dFdyFine(uv_alpha)) * pixels_per_unit);
}

uint probe_of_fragment() {
    uint mover = NO_MOVER;
    [[dont_flatten]] if ((traits & INSTANCE_DYNAMIC) != 0u) mover = instances(triangle.x).mover;
    return probe_at(mover, view.eye, offset);
}

// The fragment, from the origin of its texel's lattice.
vec3 point_in_lattice(uint probe, vec3 normal) {
    vec3 point = view.eye - probes(probe).origin + offset;
    [[dont_flatten]] if (is_edge_on(probe, normal, point)) point -= shift_offset(probe, shift_toward(probe, faceforward(normal, offset, normal)));
    return point;
}

// Where the footprint's ray meets the plane. `point` is the fragment, from the start of that ray.
Coverage coverage_along(AlphaPlane plane, vec3 point, Footprint footprint) {
    // By Cramer's rule, a ray times these and over its product with the normal is the steps from the fragment to its hit.
    mat2x3 to_steps = mat2x3(cross(plane.steps[1], point), cross(point, plane.steps[0]));
    float per_slant = 1.0 / n_dot_ray(plane.normal, footprint.ray);
    vec2 to_hit = footprint.ray * to_steps * per_slant;
    mat2 uv_changes = mat2(plane.changes) * per_slant;
    vec2 across = uv_changes * (footprint.across * to_steps - to_hit * dot(plane.normal, footprint.across));
    vec2 down = uv_changes * (footprint.down * to_steps - to_hit * dot(plane.normal, footprint.down));
    return coverage_at(uv_alpha + plane.changes * to_hit, across, down);
}

bool is_cut_out() {
    AlphaPlane plane = plane_of_fragment();
    if (is_side_culled()) return true;

    bool is_direct = gl_FragCoord.x >= float(view.direct_from);
    uint probe = 0u;
    vec3 point;
    Footprint footprint;
    [[dont_flatten]] if (is_direct) {
        ViewRay ray = pixel_ray(place_at(gl_FragCoord.xy));
        point = offset - (ray.origin - view.eye);
        footprint = pixel_footprint(ray, gl_FragCoord.z);
    } else {
        probe = probe_of_fragment();
        point = point_in_lattice(probe, plane.normal);
        footprint = footprint_toward(probe, point);
    }
    Coverage coverage = coverage_along(plane, point, footprint);
    [[dont_flatten]] if (!is_dithered(brief_rule(), coverage.level)) return is_below_cutoff(brief_rule(), coverage);
    return is_dithered_out(triangle.x, coverage, is_direct ? place_at(gl_FragCoord.xy) : dither_place(lattice_texel(to_frame(point, probe))));
}

void main() {
    if (is_cut_out()) discard;
    out_triangle = triangle;
}
