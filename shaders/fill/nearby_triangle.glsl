// Short rays that stand in for the rasterizer where a probe cannot see.
#include "common/lattice.glsl"
#include "scene/trace.glsl"

// A surface may leave its plane by this many texels and by as much as it slopes, up to this share of its depth.
const float BEND_TEXELS = 2.0;
const float LARGEST_BEND = 0.25;

bool is_met_by(Triangle triangle, vec3 ray) {
    float depth = plane_depth(triangle, ray);
    return depth > 0.0 && is_inside(barycentrics(triangle, depth * ray));
}

// The triangle that a lattice ray meets near `guess`, coming from the side that is seen, or none.
TriangleId triangle_near(Triangle guess, vec3 seen_normal, vec3 origin, vec3 ray, float threshold) {
    float depth = plane_depth(guess, ray);
    if (depth <= 0.0) return TriangleId(NONE, 0u);
    if (is_met_by(guess, ray)) return guess.id;

    float slope = 1.0 / abs(n_dot_ray(guess.normal, ray));
    float window = depth * min(texel_width() * (BEND_TEXELS + slope), LARGEST_BEND);
    float forward = dot(seen_normal, ray) < 0.0 ? 1.0 : -1.0;
    uint kinds = instances(guess.id.instance).flags & (MESH_KINDS | INSTANCE_SKY) | INSTANCE_CASTS_NONE;
    vec3 start = origin + ray * (depth - forward * window);
    // The last mask tells a compiler that it needs no code for panes.
    TriangleId met = trace(Ray(start, forward * ray, 0.0, 2.0 * window, kinds & ~INSTANCE_CLEAR, threshold, depth * texel_width(), false), NEAREST_HIT);
    // A mover's probes show nothing of any other.
    [[dont_flatten]] if (met.instance != NONE && instances(met.instance).mover != instances(rematerialize(guess.id.instance)).mover) return TriangleId(NONE, 0u);
    return met;
}
