// Light of any strength in 29 bits: three bytes that share an exponent.
#include "common/surface.glsl"

const BitField RADIANCE_RED = BitField(0u, 8u);
const BitField RADIANCE_GREEN = BitField(8u, 8u);
const BitField RADIANCE_BLUE = BitField(16u, 8u);
const BitField RADIANCE_EXPONENT = BitField(24u, 5u);
// As a float has it, of one step of the faintest light. The range is then from 2^-28 to 2^11.
const uint FAINTEST_EXPONENT = 99u;
const float BRIGHTEST_RADIANCE = 2000.0;

uint pack_radiance(vec3 light) {
    light = clamp(light, 0.0, BRIGHTEST_RADIANCE);
    float step = brightest(light) / field_range(RADIANCE_RED);
    uint exponent = max(field_of(floatBitsToUint(step), FLOAT_EXPONENT) + 1u, FAINTEST_EXPONENT);
    uvec3 steps = whole(light / power_of_two(exponent) + 0.5);
    return as_field(steps.r, RADIANCE_RED) | as_field(steps.g, RADIANCE_GREEN) | as_field(steps.b, RADIANCE_BLUE) |
           as_field(exponent - FAINTEST_EXPONENT, RADIANCE_EXPONENT);
}

vec3 unpack_radiance(uint word) {
    vec3 steps = vec3(field_of(word, RADIANCE_RED), field_of(word, RADIANCE_GREEN), field_of(word, RADIANCE_BLUE));
    return steps * power_of_two(field_of(word, RADIANCE_EXPONENT) + FAINTEST_EXPONENT);
}
