// Shades the hidden texels that pixels asked for. A new one first gets its surface and outline, by the rules of a
// captured one, with short rays in place of its neighbours on the face.
#version 460
#include "hidden.glsl"
#include "lighting.glsl"
#include "outline_triangle.glsl"

layout(local_size_x = GROUP_SIZE) in;

void describe(uint entry, HiddenPlace place, vec3 origin) {
    Triangle triangle = load_triangle(hidden[entry].triangle, origin);
    vec3 seen_normal = place.is_back ? -triangle.normal : triangle.normal;
    Footprint footprint = texel_footprint(place.texel);
    Surface surface = surface_along(triangle, footprint, place.is_back);
    vec3 viewer = dot(seen_normal, footprint.ray) < 0.0 ? -footprint.ray : footprint.ray;

    Sample center = sample_along(triangle, footprint.ray, vec3(0.0), viewer);
    [[dont_unroll]] for (uint side = 0u; side < 4u && !center.is_dithered; side++) {
        vec3 step = float(NEIGHBOURS[side].x) * footprint.across + float(NEIGHBOURS[side].y) * footprint.down;
        TriangleId id = triangle_near(triangle, seen_normal, origin, footprint.ray + step, 0.0);
        if (id == triangle.id) continue;
        Sample neighbour = NO_SAMPLE;
        if (id.instance != NONE) neighbour = sample_along(load_triangle(id, origin), footprint.ray + step, step, viewer);
        center.slope = dot(triangle.normal, step) / dot(triangle.normal, footprint.ray);
        surface.flags |= line_toward(center, neighbour, side);
    }
    hidden[entry].surface = pack_surface(surface);

    // A ray that passes beside a steep triangle may meet its plane far away. The triangle's edge is a better place.
    vec3 weights = weights_along(triangle, footprint.ray);
    float at_edge = chebyshev(triangle.first + weights.y * triangle.to_second + weights.z * triangle.to_third);
    float depth = plane_depth(triangle, footprint.ray);
    hidden[entry].depth = abs(depth - at_edge) < 0.25 * at_edge ? depth : max(at_edge, 1e-20);
}

void main() {
    bool has_job = THREAD_INDEX < pixel_work.hidden.count;
    if (has_job) {
        uint job = pixel_jobs[THREAD_INDEX];
        uint entry = job & ((1u << JOB_LAYER_SHIFT) - 1u);
        HiddenPlace place = unpack_place(hidden[entry].place);
        vec3 origin = frame.layers[job >> JOB_LAYER_SHIFT].origin;
        vec3 moved = shift_offset(place.shift);
        if (hidden[entry].depth == 0.0) describe(entry, place, origin + moved);

        float depth = hidden[entry].depth;
        Site site = Site(origin, moved + depth * texel_ray(place.texel), depth * texel_width(), bayer_threshold(place.texel.place));
        colors[hidden_color_index(entry)] = shade(unpack_surface(hidden[entry].surface), site, SUN_UNKNOWN);
    }
    count_shading(has_job);
}
