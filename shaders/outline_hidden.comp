// Gives each new hidden texel its outline and its depth. The rules are those of a captured texel, with short rays
// in place of its neighbours on the face.
// Variants: RAY_QUERY
#version 460
#include "hidden.glsl"
#include "outline_triangle.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A texel, and the step from its ray to a neighbour's.
struct Pair {
    HiddenJob job;
    Triangle triangle;
    vec3 seen_normal;
    vec3 ray;
    vec3 step;
};

Pair pair_toward(uint listed, uint side) {
    HiddenJob job = stale_hidden_job(listed);
    Triangle triangle = load_triangle(job.triangle, job.origin + job.shift);
    Footprint footprint = texel_footprint(job.texel);
    vec3 step = float(neighbour_step(side).x) * footprint.across + float(neighbour_step(side).y) * footprint.down;
    return Pair(job, triangle, job.is_back ? -triangle.normal : triangle.normal, footprint.ray, step);
}

uint line_between(Pair pair, TriangleId other, uint side) {
    vec3 viewer = faceforward(pair.ray, -pair.seen_normal, pair.ray);
    OutlineSample center = sample_along(pair.triangle, pair.ray, pair.step, viewer);
    OutlineSample neighbour = NO_SAMPLE;
    if (other.instance != NONE) neighbour = sample_along(load_triangle(other, pair.job.origin + pair.job.shift), pair.ray + pair.step, pair.step, viewer);
    return line_toward(center, neighbour, side);
}

uint own_line() {
    uint line = LINE_NONE;
    [[dont_unroll]] for (uint side = 0u; side < 4u; side++) {
        Pair pair = pair_toward(THREAD_INDEX, side);
        TriangleId id = triangle_near(pair.triangle, pair.seen_normal, pair.job.origin + pair.job.shift, pair.ray + pair.step, 0.0);
        if (id == pair.triangle.id) continue;
        line = max(line, line_between(pair_toward(afresh(THREAD_INDEX), side), id, side));
    }
    return line;
}

// A ray that passes beside a steep triangle may meet its plane far away. The triangle's edge is a better place.
float depth_along(Triangle triangle, vec3 ray) {
    vec3 weights = barycentrics_along(triangle, ray);
    float at_edge = chebyshev(triangle.first + weights.y * triangle.to_second + weights.z * triangle.to_third);
    float depth = plane_depth(triangle, ray);
    return abs(depth - at_edge) < LARGEST_BEND * at_edge ? depth : max(at_edge, 1e-20);
}

void main() {
    if (THREAD_INDEX >= hidden_work.stale.count) return;
    HiddenJob job = stale_hidden_job(THREAD_INDEX);
    if (hidden[job.entry].depth != 0.0) return;

    uint line = own_line();
    job = stale_hidden_job(THREAD_INDEX);
    Triangle triangle = load_triangle(job.triangle, job.origin + job.shift);
    hidden[job.entry].surface.albedo |= as_field(line, ALBEDO_LINE);
    hidden[job.entry].depth = depth_along(triangle, texel_ray(job.texel));
}
