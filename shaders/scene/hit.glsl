// The hit of a secondary ray: a reflection, or a ray of the irradiance volume.
#include "scene/trace.glsl"

struct Hit {
    Triangle triangle;
    float distance;
    vec3 position;
    // Of the side that the ray sees.
    vec3 normal;
    bool is_back;
};

// A blended surface stops it if it is at least half opaque.
Ray indirect_ray(vec3 origin, vec3 direction, float reach, uint kinds) { return Ray(origin, direction, 0.0, reach, kinds, 0.5, 0.0, true); }

Hit hit_of(Ray ray, TriangleId id) {
    Triangle triangle = load_triangle(id, ray.origin);
    float distance = clamp(plane_depth(triangle, ray.direction), 0.0, ray.reach);
    bool is_back = dot(triangle.normal, ray.direction) > 0.0;
    return Hit(triangle, distance, ray.origin + distance * ray.direction, is_back ? -triangle.normal : triangle.normal, is_back);
}

// With its textures averaged over `width`.
Surface surface_at(Hit hit, vec3 direction, float width) {
    vec3 across = normalize_or(hit.triangle.to_second, UP) * width / max(hit.distance, width);
    return surface_along(hit.triangle, Footprint(direction, across, cross(hit.normal, across)), hit.is_back);
}
