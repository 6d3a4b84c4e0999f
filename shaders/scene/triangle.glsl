// Finds the point at which a ray meets a triangle, and the attributes there.
#include "common/plane.glsl"
#include "scene/material.glsl"

const vec3 UP = vec3(0.0, 1.0, 0.0);

struct TriangleId {
    // NONE for no triangle.
    uint instance;
    uint index;
};

// In world axes, measured from some origin.
struct Triangle {
    TriangleId id;
    uvec3 corners;
    vec3 first;
    vec3 to_second;
    vec3 to_third;
    // The unit normal of the front.
    vec3 normal;
};

// The ray of one texel or pixel from that origin, and its change to the next one across and down.
struct Footprint {
    vec3 ray;
    vec3 across;
    vec3 down;
};

vec3 normalize_or(vec3 vector, vec3 fallback) {
    bool has_length = dot(vector, vector) > 1e-37;
    return normalize(has_length ? vector : fallback);
}

// A triangle with no area can still cover a pixel once its corners are snapped, and skinning can flatten any
// triangle. It is taken to face the origin.
// `translation` is that of its instance, measured from the origin.
Triangle load_translated(TriangleId id, vec3 translation) {
    mat3x4 to_world = instances(id.instance).to_world;
    uvec3 corners = corners_of(id.instance, id.index);
    vec3 first = position_of(corners.x);
    vec3 to_second = (position_of(corners.y) - first) * mat3(to_world);
    vec3 to_third = (position_of(corners.z) - first) * mat3(to_world);
    vec3 along = normalize_or(to_second, normalize_or(to_third, UP));
    vec3 normal = cross(along, normalize_or(to_third, along));
    if ((instances(id.instance).flags & INSTANCE_MIRRORED) != 0u) normal = -normal;
    first = first * mat3(to_world) + translation;
    return Triangle(id, corners, first, to_second, to_third, normalize_or(normal, normalize_or(-first, UP)));
}

Triangle load_triangle(TriangleId id, vec3 origin) { return load_translated(id, translation_from(origin, instances(id.instance).to_world)); }

// How many lengths of the ray away the triangle's plane is.
float plane_depth(Triangle triangle, vec3 ray) { return dot(triangle.normal, triangle.first) / n_dot_ray(triangle.normal, ray); }

// How the weights of the three corners change over a step within the plane. With no area, they do not.
vec3 barycentric_change(Triangle triangle, vec3 step) {
    float area = dot(cross(triangle.to_second, triangle.to_third), triangle.normal);
    vec2 change = vec2(dot(cross(step, triangle.to_third), triangle.normal),
                       dot(cross(triangle.to_second, step), triangle.normal));
    change = abs(area) > 1e-37 ? change / area : vec2(0.0);
    return vec3(-change.x - change.y, change);
}

vec3 barycentrics(Triangle triangle, vec3 point) {
    return vec3(1.0, 0.0, 0.0) + barycentric_change(triangle, point - triangle.first);
}

bool is_inside(vec3 weights) { return all(greaterThanEqual(weights, vec3(0.0))); }

// The step within the plane that a small change of the ray makes.
vec3 plane_step(Triangle triangle, vec3 ray, vec3 change) {
    return plane_depth(triangle, ray) * (change - ray * dot(triangle.normal, change) / n_dot_ray(triangle.normal, ray));
}

vec4 uv_of(uint vertex) { return vec4(attributes(vertex).uv[0], attributes(vertex).uv[1]); }

mat3x4 corner_uvs(uvec3 corners) { return mat3x4(uv_of(corners.x), uv_of(corners.y), uv_of(corners.z)); }

// Exact where the corners agree, or an alpha at its cutoff would fall on either side by chance.
vec4 vertex_color_at(uvec3 corners, vec3 weights) {
    vec4 first = unpack_vertex_color(attributes(corners.x).color);
    return first + (unpack_vertex_color(attributes(corners.y).color) - first) * weights.y +
           (unpack_vertex_color(attributes(corners.z).color) - first) * weights.z;
}

vec3 vertex_normal(uint vertex) { return from_octahedron(unpackSnorm2x16(attributes(vertex).normal)); }

vec3 smooth_normal_at(Triangle triangle, vec3 weights) {
    if ((instances(triangle.id.instance).flags & INSTANCE_FLAT) != 0u) return triangle.normal;
    uvec3 corners = triangle.corners;
    vec3 local = mat3(vertex_normal(corners.x), vertex_normal(corners.y), vertex_normal(corners.z)) * weights;
    return normalize_or(normal_to_world(triangle.id.instance, local), triangle.normal);
}

vec4 tangent_at(Triangle triangle, vec3 weights) {
    uint instance = triangle.id.instance;
    if (instances(instance).first_extra == NONE) return vec4(0.0);
    mat3x4 tangents;
    for (uint corner = 0u; corner < 3u; corner++) tangents[corner] = unpack_tangent(extra_of(instance, triangle.corners[corner]));
    return tangent_to_world(instance, tangents * weights);
}

// `normal` is from `smooth_normal_at`.
Fragment fragment_at(Triangle triangle, Footprint footprint, vec3 weights, vec3 normal, bool is_back) {
    vec3 across = plane_step(triangle, footprint.ray, footprint.across);
    vec3 down = plane_step(triangle, footprint.ray, footprint.down);
    mat2x3 changes = mat2x3(barycentric_change(triangle, across), barycentric_change(triangle, down));
    // In this order they take the fewest registers.
    vec4 tangent = tangent_at(triangle, weights);
    vec4 color = vertex_color_at(triangle.corners, weights);
    mat3x4 uvs = corner_uvs(triangle.corners);
    return Fragment(Coordinates(uvs * weights, uvs * changes[0], uvs * changes[1]), color, normal, tangent, is_back, across, down);
}

// A ray that passes beside the triangle takes the attributes of a point on its edge.
vec3 barycentrics_along(Triangle triangle, vec3 ray) {
    vec3 weights = max(barycentrics(triangle, ray * plane_depth(triangle, ray)), 0.0);
    return weights / max(weights.x + weights.y + weights.z, 1e-6);
}

Surface surface_along(Triangle triangle, Footprint footprint, bool is_back) {
    vec3 weights = barycentrics_along(triangle, footprint.ray);
    return surface_of(triangle.id.instance, fragment_at(triangle, footprint, weights, smooth_normal_at(triangle, weights), is_back));
}
