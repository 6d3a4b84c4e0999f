// The outline of a pixel that is shaded by itself.
#include "fill/outline_triangle.glsl"
#include "shade/direct.glsl"

uint line_at(ivec2 pixel, TriangleId id) {
    ViewRay ray = pixel_ray(pixel);
    Triangle triangle = load_triangle(id, ray.origin);
    Footprint footprint = pixel_footprint(ray, true_depth(pixel));
    OutlineSample center = sample_along(triangle, footprint.ray, vec3(0.0), -footprint.ray);
    uint line = LINE_NONE;
    [[dont_unroll]] for (uint side = 0u; side < 4u; side++) {
        ivec2 beside = clamp_to_picture(pixel + neighbour_step(side));
        TriangleId other = is_sky_at(beside) ? TriangleId(NONE, 0u) : true_triangle(beside);
        if (other == id) continue;
        vec3 step = float(neighbour_step(side).x) * footprint.across + float(neighbour_step(side).y) * footprint.down;
        OutlineSample neighbour = NO_SAMPLE;
        if (other.instance != NONE) {
            neighbour = sample_along(load_triangle(other, ray.origin), footprint.ray + step, step, -footprint.ray);
        }
        center.slope = dot(triangle.normal, step) / n_dot_ray(triangle.normal, footprint.ray);
        line = max(line, line_toward(center, neighbour, side, length(step)));
    }
    return line;
}
