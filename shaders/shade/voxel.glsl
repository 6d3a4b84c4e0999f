// Finds the eight sites of the irradiance volume around a point of a surface.
#include "common/lattice.glsl"
#include "light/volume.glsl"

struct Voxel {
    // That of its first corner, or NONE outside the volume.
    uint site;
    uint level;
    // How much of its light is that of its own level, and not of the next.
    float share;
};

// The level follows from the texel's place and its `distance` from its probe's origin, so the camera never changes it.
float share_of_level(uint level, vec3 position, float distance) {
    float per_spacing = volume.levels[level].per_spacing;
    float nearness = (LEVEL_FADE_END - distance * per_spacing) / (LEVEL_FADE_END - LEVEL_FADE_START);
    if (IS_PLANE) nearness = float(level >= table.finest_light_level);
    vec3 outside = max(volume.levels[level].home_low - position, position - volume.levels[level].home_high);
    return min(max(nearness, 1.0 - max(outside.x, max(outside.y, outside.z)) * per_spacing / HOME_FADE), 1.0);
}

vec3 place_in_lattice(uint level, vec3 position, vec3 normal) {
    precise vec3 place = position * volume.levels[level].per_spacing + (NORMAL_BIAS * normal - FIRST_PROBE);
    return place;
}

// Of the finest level that has the point, from `level` on.
Voxel voxel_at(uint level, vec3 position, vec3 normal, float distance) {
    Voxel voxel = Voxel(NONE, level, 0.0);
    if (level < VOLUME_LEVELS) [[dont_unroll]] do {
        voxel = Voxel(NONE, level, share_of_level(level, position, distance));
        [[dont_flatten]] if (voxel.share > 0.0) {
            ivec3 first = ivec3(floor(place_in_lattice(level, position, normal)));
            uint slot = find_slot(level, first >> 2, STAGE_SHOWN);
            if (slot != NONE) voxel.site = slot * BRICK_SITES + site_index(uvec3(first & 3));
        }
    } while (voxel.site == NONE && ++level < VOLUME_LEVELS);
    return voxel;
}

// Whether the next level has a part in its light.
bool is_fading(Voxel voxel) { return voxel.share < 1.0 || sites(voxel.site).outer_corners != 0u; }

// Where in its voxel a point looks its light up, from 0 to 1.
vec3 fraction_in(Voxel voxel, vec3 position, vec3 normal) { return fract(place_in_lattice(voxel.level, position, normal)); }

// The probes that a point sees: a bit for each corner of its voxel. Where that level fades into the next, also one corner
// of the next's voxel, which stands for its room.
const BitField SEEN_CORNERS = BitField(0u, 8u);
const BitField SEEN_COARSE_CORNER = BitField(8u, 3u);
const BitField SEEN_ANY_COARSE = BitField(11u, 1u);

// Trilinear, and fading to 0 as the probe sinks into the surface's plane.
float corner_weight(vec3 fraction, uint corner, vec3 normal) {
    vec3 to_corner = vec3(corner_step(corner)) - fraction;
    vec3 shares = 1.0 - abs(to_corner);
    return shares.x * shares.y * shares.z * clamp(dot(to_corner, normal) / NORMAL_BIAS + 1.0, 0.0, 1.0);
}

// A bit for each corner in front of the surface.
uint corners_in_front(vec3 fraction, vec3 normal) {
    uint corners = 0u;
    for (uint corner = 0u; corner < CORNERS; corner++) corners |= uint(corner_weight(fraction, corner, normal) > 0.0) << corner;
    return corners;
}

// The nearest of a set of corners, which must not be empty.
uint nearest_corner(vec3 fraction, uint corners) {
    uint nearest = 0u;
    float least = 1e30;
    for (uint corner = 0u; corner < CORNERS; corner++) {
        vec3 offset = vec3(corner_step(corner)) - fraction;
        bool is_nearer = (corners >> corner & 1u) != 0u && dot(offset, offset) < least;
        nearest = is_nearer ? corner : nearest;
        least = is_nearer ? dot(offset, offset) : least;
    }
    return nearest;
}
