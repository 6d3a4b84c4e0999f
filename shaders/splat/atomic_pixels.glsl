// The depth test of the compute path: `pixels` again, as 64-bit numbers.
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#extension GL_EXT_shader_atomic_int64 : require
#include "common/pixels.glsl"

buffer AtomicPixelBlock { uint64_t atomic_pixels[]; };

// The bits of a depth that `tie_break_of` replaces.
const uint TIE_BITS = 31u;

void keep_nearest(ivec2 pixel, uint texel, float depth, uint tie_break) {
    atomicMax(atomic_pixels[pixel_index(pixel)], packUint2x32(uvec2(texel, floatBitsToUint(depth) & ~TIE_BITS | tie_break)));
}
