// The light of sky and ground with nothing in the way.
#include "common/daylight.glsl"

// It leans with the normal, so that each wall of a shadowed room gets a shade of its own.
const float AMBIENT_LEVEL = 1.05;
const vec3 AMBIENT_LEAN = vec3(0.06, 0.22, 0.12);
const float AMBIENT_SIDE_LOSS = 0.3;

// A direction of the world, in the axes of a sky that `sky.turn` has turned.
vec3 in_sky(vec3 world) {
    vec2 turn = lighting.daylight.turn;
    return vec3(turn.x * world.x - turn.y * world.z, world.y, turn.y * world.x + turn.x * world.z);
}

// The normal is in the sky's axes.
vec3 sky_ambient(vec3 normal) {
    float lean = AMBIENT_LEVEL + dot(normal, AMBIENT_LEAN) - AMBIENT_SIDE_LOSS * normal.x * normal.x;
    return mix(lighting.daylight.ambient_below.rgb, lighting.daylight.ambient_above.rgb, 0.5 + 0.5 * normal.y) * lean;
}

vec3 flat_ambient(vec3 normal) { return sky_ambient(in_sky(normal)); }
