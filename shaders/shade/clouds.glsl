// The clouds, as the sky shows them and as they shade the land.
#include "common/daylight.glsl"
#include "common/noise.glsl"

// The width on the ground of a unit of the clouds' noise, in cells.
const float CLOUD_SHADOW_CELLS = 12.0;
// A low sun would draw the shadows out into streaks on every slope.
const float LOWEST_CLOUD_SUN = 0.3;

float cloud_mass(vec2 point) { return 0.6 * value_noise(point) + 0.25 * value_noise(2.3 * point + 5.0); }

float cloud_detail(vec2 point) { return 0.1 * value_noise(5.1 * point) + 0.05 * value_noise(11.0 * point); }

// There is cloud where mass and detail come to more than this.
float cloud_threshold() { return mix(0.88, 0.25, lighting.daylight.cloud_cover); }

bool is_under_cloud(vec3 position) {
    vec3 to_sun = lighting.daylight.key_direction;
    vec2 on_ground = position.xz - to_sun.xz * (position.y / max(to_sun.y, LOWEST_CLOUD_SUN));
    vec2 point = on_ground / (CLOUD_SHADOW_CELLS * lighting.stir.cell) - lighting.stir.cloud_drift * DOWNWIND;
    return cloud_mass(point) + cloud_detail(point) > cloud_threshold();
}
