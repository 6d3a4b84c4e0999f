// The light that reaches a texel by any way but straight from a light.
#include "light/flat_ambient.glsl"
#include "shade/occlusion.glsl"
#include "shade/voxel.glsl"

// An axis counts for nothing while the square of the normal along it is below this. Walls and floors then read one side.
const float LEAST_AXIS_SHARE = 0.02;

// A point that sees no probe has this share of the fill light: at a fine level, and at a coarse one. There it is seen from
// afar, so it lies by an opening. That light blends in with this weight, so it never sets in at once.
const vec2 FILL_WITH_NO_PROBE = vec2(0.7, 1.2);
const float NO_PROBE_WEIGHT = 1e-3;

// What blocks bounced light is itself lit about as well, so a contact shadow takes only this share of its due from that.
const float CONTACT_IN_BOUNCED_LIGHT = 0.15;

vec3 site_light(uint site, vec3 normal, vec3 axis_shares, float blocked) {
    vec3 light = vec3(0.0);
    for (uint axis = 0u; axis < 3u; axis++) {
        [[dont_flatten]] if (axis_shares[axis] > 0.0) {
            uint word = sites(site).cube[2u * axis + uint(normal[axis] < 0.0)];
            float left = 1.0 - blocked * mix(1.0, CONTACT_IN_BOUNCED_LIGHT, unpack_share(word, CUBE_BOUNCED_SHARE));
            light += axis_shares[axis] * left * unpack_radiance(word);
        }
    }
    return light;
}

// What the levels have given so far.
struct AmbientSum {
    vec3 light;
    // The shares of flat light that they have asked for, and that is left to coarser ones.
    float flat_share;
    float left;
};

void add_voxel(inout AmbientSum sum, Voxel voxel, uint corners, vec3 position, vec3 normal, uint occlusion) {
    vec3 fraction = fraction_in(voxel, position, normal);
    vec3 axis_shares = max(normal * normal - LEAST_AXIS_SHARE, 0.0);
    axis_shares /= axis_shares.x + axis_shares.y + axis_shares.z;
    uint outer_corners = sites(voxel.site).outer_corners;
    vec3 light = vec3(0.0);
    // Of all corners, and of those within the level.
    vec2 weights = vec2(NO_PROBE_WEIGHT);
    if (corners != 0u) [[dont_unroll]] do {
        uint corner = uint(findLSB(corners));
        corners &= corners - 1u;
        vec2 weight = corner_weight(fraction, corner, normal) * vec2(1.0, ~outer_corners >> corner & 1u);
        light += weight.y * site_light(voxel.site + site_index(corner_step(corner)), normal, axis_shares, blocked_share(occlusion));
        weights += weight;
    } while (corners != 0u);
    float scale = sum.left * voxel.share / weights.x;
    float fill = min(volume.fill * (voxel.level < FINE_LEVELS ? FILL_WITH_NO_PROBE.x : FILL_WITH_NO_PROBE.y), 1.0);
    sum = AmbientSum(sum.light + scale * light, sum.flat_share + scale * NO_PROBE_WEIGHT * fill, sum.left - scale * weights.y);
}

// `distance` is as for `voxel_at`. Beyond the volume the light is flat.
vec3 ambient_light(vec3 position, vec3 normal, float distance, uint occlusion) {
    [[dont_flatten]] if (!has_indirect_light()) return flat_ambient(normal);
    uint seen = field_of(occlusion, OCCLUSION_SEEN);
    AmbientSum sum = AmbientSum(vec3(0.0), 0.0, 1.0);
    uint level = 0u;
    [[dont_unroll]] do {
        Voxel voxel = voxel_at(level, position, normal, distance);
        bool is_coarse = level != 0u;
        level = 0u;
        [[dont_flatten]] if (voxel.site != NONE) {
            uint corners = field_of(seen, SEEN_CORNERS);
            [[dont_flatten]] if (is_coarse) corners = field_of(seen, SEEN_ANY_COARSE) * room_of(sites(voxel.site).rooms, field_of(seen, SEEN_COARSE_CORNER));
            add_voxel(sum, voxel, corners, position, normal, occlusion);
            if (!is_coarse && is_fading(voxel)) level = voxel.level + 1u;
        }
    } while (level != 0u);
    vec3 flat_light = flat_ambient(normal);
    vec3 light = sum.light + (sum.flat_share + sum.left) * (1.0 - blocked_share(occlusion)) * flat_light;
    return max(mix(flat_light, light, volume.strength), 0.0);
}
