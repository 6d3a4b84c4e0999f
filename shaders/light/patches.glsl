// Patches stand for the static surfaces. A probe has one for each side: what faces that way, lies in the column of one
// spacing behind the probe, and can see it.
#include "common/cube.glsl"
#include "light/bricks.glsl"

struct Patch {
    // The points at which it is lit.
    uint samples[PATCH_SAMPLES];
    // A radiance word.
    uint emission;
    // Three bytes of linear albedo, and PATCH_SAMPLE_COUNT.
    uint albedo;
};

const BitField PATCH_SAMPLE_COUNT = BitField(24u, 7u);

// A sample: its spot of a grid across the column, and how far along the column it is.
const BitField SAMPLE_COLUMN = BitField(0u, 3u);
const BitField SAMPLE_ROW = BitField(3u, 3u);
const BitField SAMPLE_DEPTH = BitField(6u, 16u);
const uint SAMPLE_SPOTS = 6u;
// Its normal: a point of the octahedron, with this many steps to each side of 0.
const BitField SAMPLE_NORMAL_X = BitField(22u, 5u);
const BitField SAMPLE_NORMAL_Y = BitField(27u, 5u);
const float SAMPLE_NORMAL_STEPS = 15.0;

// The column starts this many spacings behind its probe, which so sees its patch over small bumps.
const float COLUMN_START = 0.25;
// It reaches a little into the next, since a hit is lifted before its column is found.
const float COLUMN_LENGTH = 1.05;

// Rays from a patch start this many spacings off it, and this share of its coordinates further.
const float PATCH_LIFT = 0.004;
const float PATCH_LIFT_ROUNDING = 1e-6;

ARRAY(Patch, patches, 8);
#define patches(index) ITEM_AT(volume.addresses.patch_array, patches, index)

vec3 sample_position(uint word, uint side, uint probe) {
    vec2 across = (vec2(field_of(word, SAMPLE_COLUMN), field_of(word, SAMPLE_ROW)) + 0.5) / float(SAMPLE_SPOTS) - 0.5;
    vec3 offset = vec3(across, -COLUMN_START - COLUMN_LENGTH * unpack_share(word, SAMPLE_DEPTH));
    return own_probe_position(probe) + own_spacing() * from_cube_side(offset, side);
}

vec3 lifted(vec3 position, vec3 normal) {
    return position + normal * (PATCH_LIFT * own_spacing() + PATCH_LIFT_ROUNDING * chebyshev(position));
}
