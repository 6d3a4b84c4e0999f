// The texel lattice of a cubemap. src/probe/cube.rs has the same axes.
//
// Sides are +X, -X, +Y, -Y, +Z, -Z. In a side's own space x runs right, y down and z along its axis, so z is the
// Chebyshev depth of a point on that side.
#ifndef CUBE_GLSL
#define CUBE_GLSL
#include "probe_table.glsl"

const uint SIGN_BIT = 0x80000000u;

struct Texel {
    uint side;
    ivec2 place;
};

vec3 to_side(vec3 world, uint side) {
    float s = (side & 1u) == 0u ? 1.0 : -1.0;
    vec3 along_x = vec3(s * world.z, -world.y, s * world.x);
    vec3 along_y = vec3(world.x, -s * world.z, s * world.y);
    vec3 along_z = vec3(-s * world.x, -world.y, s * world.z);
    return side < 2u ? along_x : side < 4u ? along_y : along_z;
}

vec3 from_side(vec3 local, uint side) {
    float s = (side & 1u) == 0u ? 1.0 : -1.0;
    vec3 along_x = vec3(s * local.z, -local.y, s * local.x);
    vec3 along_y = vec3(local.x, s * local.z, -s * local.y);
    vec3 along_z = vec3(-s * local.x, -local.y, s * local.z);
    return side < 2u ? along_x : side < 4u ? along_y : along_z;
}

// Floats that are not negative order as their bits do, and integers need no care for NaNs.
float chebyshev(vec3 offset) {
    uvec3 bits = floatBitsToUint(abs(offset));
    return uintBitsToFloat(max(bits.x, max(bits.y, bits.z)));
}

// The width of a texel at depth 1.
float texel_width() { return 2.0 / float(table.side_size); }

// A point of a side, given in texels, as -1 to 1.
vec2 side_point(vec2 place) { return place * texel_width() - 1.0; }

// The ray through a texel's centre. Its Chebyshev length is 1, so equation 1 of the paper is origin + depth * ray.
vec3 texel_ray(Texel texel) { return from_side(vec3(side_point(vec2(texel.place) + 0.5), 1.0), texel.side); }

uint side_toward(vec3 direction) {
    vec3 reach = abs(direction);
    bool is_x = reach.x >= max(reach.y, reach.z);
    bool is_y = reach.y >= reach.z;
    float along = is_x ? direction.x : is_y ? direction.y : direction.z;
    return (is_x ? 0u : is_y ? 2u : 4u) + uint(along < 0.0);
}

// The skew keeps a wall at exactly 45 degrees from flipping between two axes.
uint side_faced_by(vec3 normal) { return side_toward(normal * vec3(1.0, 1.013, 0.987)); }

// As `side_toward` and then `to_side`, but no step waits for the side. This runs for every pixel of the sky.
Texel texel_toward(vec3 direction) {
    ivec3 reach = floatBitsToInt(abs(direction));
    bool is_x = reach.x >= max(reach.y, reach.z);
    bool is_y = !is_x && reach.y >= reach.z;
    uvec3 signs = floatBitsToUint(direction) & SIGN_BIT;
    vec3 turned = uintBitsToFloat(floatBitsToUint(direction.zzx) ^ signs);
    vec2 point = vec2(is_x ? turned.x : is_y ? direction.x : -turned.z, -(is_y ? turned.y : direction.y));
    float half_size = 0.5 * float(int(table.side_size));
    vec2 place = point * (half_size / uintBitsToFloat(max(floatBitsToUint(chebyshev(direction)), floatBitsToUint(1e-30)))) + half_size;
    uint side = is_x ? signs.x >> 31u : is_y ? 2u + (signs.y >> 31u) : 4u + (signs.z >> 31u);
    // Bounded as an integer, so that even a direction of no length gives a texel that exists.
    return Texel(side, ivec2(min(whole(abs(place)), table.side_size - 1u)));
}

// The 4x4 Bayer matrix, 0 to 15: the bits of x ^ y and of y, interleaved and reversed.
uint bayer(ivec2 place) {
    uint y = uint(place.y);
    uint diagonal = uint(place.x) ^ y;
    return (diagonal & 1u) << 3u | (y & 1u) << 2u | (diagonal & 2u) | (y & 2u) >> 1u;
}

float bayer_threshold(ivec2 place) { return (float(bayer(place)) + 0.5) / 16.0; }

// For a list with an entry for every tile of some faces.
uint dense_index(uint face, uvec2 tile) { return (face * table.face_tiles + tile.y) * table.face_tiles + tile.x; }

uint sky_tile(uint slot, uvec2 tile) { return table.first_sky_tile + dense_index(slot - MAX_SLOTS, tile); }

// Where a side is one face, the sky's slots go by side. The parallel rays of a plane all meet the same texel.
uint sky_index(Texel texel) {
    uint slot = MAX_SLOTS + texel.side;
    if (HAS_CUT_SIDES) {
        slot = IS_PLANE ? NO_SLOT : find_slot(layer_of(SKY_PROBE, false), texel.side, texel.place);
        if (slot == NO_SLOT) return table.first_sky_tile * TILE_TEXELS;
    }
    return tiled_index(sky_tile(slot, uvec2(texel.place) / TILE_SIZE), texel.place);
}

#endif
