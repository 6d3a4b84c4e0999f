// Dither patterns for surfaces that lie over each other. With one pattern for all, the nearest would hide the rest.
#include "common/convert.glsl"
#include "common/hash.glsl"

// Multiplying the 16 Bayer levels by different numbers, in the field GF(16), orders them so that any two halves share
// exactly a quarter. These factors give no stripes, and with those next to each other it holds for quarters too.
const uint SHEET_FACTORS[9] = uint[](1u, 5u, 12u, 15u, 4u, 7u, 6u, 8u, 10u);

// Modulo x^4 + x + 1.
uint gf16_product(uint a, uint b) {
    uint product = a * (b & 1u) ^ a * (b & 2u) ^ a * (b & 4u) ^ a * (b & 8u);
    uint overflow = product >> 4u;
    return (product ^ overflow ^ overflow << 1u) & 15u;
}

// Turns a threshold of the Bayer matrix into that of a sheet's own pattern. Sheet 0 keeps it.
float sheet_threshold(float threshold, uint sheet) {
    uint level = gf16_product(whole(threshold * 16.0), SHEET_FACTORS[sheet % 9u]) ^ hash(sheet) & 15u;
    return (float(level) + 0.5) / 16.0;
}
