// Outline samples for passes that have triangles in place of a captured face.
#include "common/outline.glsl"
#include "scene/triangle.glsl"

const OutlineSample NO_SAMPLE = OutlineSample(NONE, vec3(0.0), 0.0, 0.0, vec3(0.0), false);

// `step` leads from the texel's ray to its neighbour's, and `viewer` points to the side that is seen.
OutlineSample sample_along(Triangle triangle, vec3 ray, vec3 step, vec3 viewer) {
    uint instance = triangle.id.instance;
    vec3 normal = smooth_normal_at(triangle, barycentrics_along(triangle, ray));
    return OutlineSample(instances(instance).object, ray, 1.0 / plane_depth(triangle, ray), dot(triangle.normal, step) / n_dot_ray(triangle.normal, ray),
                         dot(triangle.normal, viewer) < 0.0 ? -normal : normal, (materials(instances(instance).material).factors.flags & MATERIAL_BLEND) != 0u);
}
