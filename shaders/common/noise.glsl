// Smooth noise, and the waves of wind and water.
#include "common/convert.glsl"
#include "common/hash.glsl"

const float TAU = 6.2831853;
// The wind blows this way, and the clouds drift with it.
const vec2 DOWNWIND = vec2(-1.0, -0.35);

float value_noise(vec2 point) {
    vec2 corner = floor(point);
    vec2 blend = smoothstep(0.0, 1.0, point - corner);
    ivec2 cell = place_at(corner + 65536.0);
    uint seed = uint(cell.x + 7919 * cell.y);
    return mix(mix(to_unit_float(hash(seed)), to_unit_float(hash(seed + 1u)), blend.x),
               mix(to_unit_float(hash(seed + 7919u)), to_unit_float(hash(seed + 7920u)), blend.x), blend.y);
}

// Two trains of waves that run downwind, bent by noise. From -1 to 1, and the same at a `phase` of 0 and of 1.
float waves(vec2 point, float phase) {
    float bend = 7.0 * value_noise(0.4 * point);
    return 0.6 * sin(dot(point, DOWNWIND) + bend - TAU * phase) + 0.4 * sin(dot(point, vec2(-1.3, 1.4)) - 1.7 * bend - 2.0 * TAU * phase);
}

// How far the wind bends what stands at a point, in cells: about -0.5 to 1.
float gust(vec2 point, float phase) { return 0.25 + 0.75 * waves(0.7 * point, phase); }
