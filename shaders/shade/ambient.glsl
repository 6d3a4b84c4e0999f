// The light that reaches a texel by any way but straight from a light.
#include "common/daylight.glsl"
#include "light/volume.glsl"
#include "shade/occlusion.glsl"

// Flat ambient light leans with the normal, so that each wall of a shadowed room gets a shade of its own.
const float AMBIENT_LEVEL = 1.05;
const vec3 AMBIENT_LEAN = vec3(0.06, 0.22, 0.12);
const float AMBIENT_SIDE_LOSS = 0.3;

// A texel that sees no probe has this share of the fill light. It blends in with this weight, so it never sets in at once.
const float FILL_WITH_NO_PROBE = 0.7;
const float NO_PROBE_WEIGHT = 1e-3;

// A direction of the world, in the axes of a sky that `sky.turn` has turned.
vec3 in_sky(vec3 world) {
    vec2 turn = lighting.daylight.turn;
    return vec3(turn.x * world.x - turn.y * world.z, world.y, turn.y * world.x + turn.x * world.z);
}

// Sky above and ground below, with nothing in the way. The normal is in the sky's axes.
vec3 sky_ambient(vec3 normal) {
    float lean = AMBIENT_LEVEL + dot(normal, AMBIENT_LEAN) - AMBIENT_SIDE_LOSS * normal.x * normal.x;
    return mix(lighting.daylight.ambient_below.rgb, lighting.daylight.ambient_above.rgb, 0.5 + 0.5 * normal.y) * lean;
}

vec3 flat_ambient(vec3 normal) { return sky_ambient(in_sky(normal)); }

// An axis counts for nothing while the square of the normal along it is below this. Walls and floors then read one side.
const float LEAST_AXIS_SHARE = 0.02;

vec3 cube_light(uint probe, vec3 normal, vec3 axis_shares) {
    vec3 light = vec3(0.0);
    for (uint axis = 0u; axis < 3u; axis++) {
        [[dont_flatten]] if (axis_shares[axis] > 0.0) {
            light += axis_shares[axis] * unpack_radiance(cubes(patch_index(2u * axis + uint(normal[axis] < 0.0), probe)));
        }
    }
    return light;
}

vec3 ambient_light(vec3 position, vec3 normal, uint occlusion) {
    vec3 flat_light = flat_ambient(normal);
    [[dont_flatten]] if (!has_indirect_light()) return flat_light;
    Voxel voxel = voxel_at(position, normal);
    vec3 axis_shares = max(normal * normal - LEAST_AXIS_SHARE, 0.0);
    axis_shares /= axis_shares.x + axis_shares.y + axis_shares.z;
    vec3 sum = NO_PROBE_WEIGHT * FILL_WITH_NO_PROBE * volume.fill * flat_light;
    float weights = NO_PROBE_WEIGHT;
    uint corners = field_of(occlusion, OCCLUSION_CORNERS);
    if (corners != 0u) [[dont_unroll]] do {
        uint corner = uint(findLSB(corners));
        corners &= corners - 1u;
        uint probe = probe_index(voxel.first + corner_step(corner));
        float weight = corner_weight(voxel, corner, normal);
        sum += weight * cube_light(probe, normal, axis_shares);
        weights += weight;
    } while (corners != 0u);
    // Beyond the grid the light is flat, and the outermost voxels lead over to it.
    vec3 light = mix(flat_light, sum / weights, clamp(voxel.depth, 0.0, 1.0));
    light *= 1.0 - unpack_share(occlusion, OCCLUSION_AMBIENT);
    return max(mix(flat_light, light, volume.strength), 0.0);
}
