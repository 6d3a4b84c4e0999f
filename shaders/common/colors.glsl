// The colours of shaded texels.
#include "common/convert.glsl"

// A colour word: sRGB, and how strongly the texel blooms.
const BitField COLOR_SRGB = BitField(0u, 24u);
const BitField COLOR_GLOW = BitField(24u, 5u);

// By texel index: the pool's texels, then the hidden texels, then the sky's.
buffer ColorBlock { uint colors[]; };

float glow_of(uint color) { return float(field_of(color, COLOR_GLOW)) * (1.0 / field_range(COLOR_GLOW)); }
