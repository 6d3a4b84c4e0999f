// Conversions from floats to integers.
#include "common/constants.glsl"

layout(constant_id = QUIRK_SLOW_FLOAT_TO_INT) const bool HAS_SLOW_FLOAT_TO_INT = false;

// Rounds down a number from 0 to 2^23. The quirk adds 2^23, which leaves the integer in the float's low bits.
uvec3 whole(vec3 number) {
    if (HAS_SLOW_FLOAT_TO_INT) return floatBitsToUint(floor(number) + 8388608.0) & 0x7fffffu;
    return uvec3(number);
}

uvec2 whole(vec2 number) { return whole(number.xyy).xy; }

uint whole(float number) { return whole(number.xxx).x; }

ivec2 place_at(vec2 point) { return ivec2(whole(point)); }

// Packs a value from 0 to 1 into a bit field.
uint pack_share(float share, BitField field) { return as_field(whole(clamp(share, 0.0, 1.0) * field_range(field) + 0.5), field); }

float unpack_share(uint word, BitField field) { return float(field_of(word, field)) / field_range(field); }

// Like packUnorm4x8, with 0 in the last byte.
uint pack_bytes(vec3 shares) {
    uvec3 bytes = whole(clamp(shares, 0.0, 1.0) * 255.0 + 0.5);
    return bytes.x | bytes.y << 8u | bytes.z << 16u;
}

vec3 unpack_bytes(uint word) { return vec3(ivec3(uvec3(word, word >> 8u, word >> 16u) & 255u)) * (1.0 / 255.0); }
