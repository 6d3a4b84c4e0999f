// Four short rays that stand around a normal like the legs of a stool, each a quarter turn from the last.
#ifndef FAN_GLSL
#define FAN_GLSL
#include "hit.glsl"

struct Fan {
    vec3 origin;
    // As `PackedSurface.normal`.
    uint normal;
    // Of its rays.
    uint kinds;
};

// The sine of their angle over the surface.
const float FAN_RISE = 0.58;
// The first ray leans at right angles to this. It is near no normal that is common, and turns the rays between the axes.
const vec3 FAN_POLE = vec3(0.55, 0.62, 0.56);

// A column for each ray.
mat4x3 directions_of(Fan fan) {
    vec3 normal = normal_of(PackedSurface(0u, fan.normal, 0u));
    vec3 lean = normalize_or(cross(normal, FAN_POLE), UP) * sqrt(1.0 - FAN_RISE * FAN_RISE);
    vec3 turned = cross(normal, lean);
    normal *= FAN_RISE;
    return mat4x3(normal + lean, normal + turned, normal - lean, normal - turned);
}

bvec4 only(int ray) { return equal(ivec4(ray), ivec4(0, 1, 2, 3)); }

// `trace_fan` gives how far each ray goes, up to `reach`. One walk for all four leaves no registers for the full alpha test.
#if defined(RAY_QUERY) || !defined(PLAIN_ALPHA_TEST)
vec4 trace_fan(Fan fan, float reach) {
    vec4 reaches = vec4(reach);
    int index = 0;
    [[dont_unroll]] do {
        fan.normal = afresh(fan.normal);
        vec3 direction = directions_of(fan) * vec4(only(index));
        Ray ray = undithered_ray(fan.origin, direction, reach, fan.kinds);
        trace_and_shorten(ray, NEAREST_HIT);
        reaches = vec4(reaches.yzw, ray.reach);
    } while (++index < 4);
    return reaches;
}
#else
#include "fan_bvh.glsl"
#endif

#endif
