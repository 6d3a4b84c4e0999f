// The colours of shaded texels.
#ifndef COLORS_GLSL
#define COLORS_GLSL
#include "constants.glsl"

// A colour word.
const BitField COLOR_SRGB = BitField(0u, 24u);
// How strongly it blooms.
const BitField COLOR_GLOW = BitField(24u, 5u);
// Whether the key light reaches the texel.
const BitField COLOR_SUNLIT = BitField(29u, 1u);
// Whether that drowns its surroundings.
const BitField COLOR_FULL_SUN = BitField(30u, 1u);
// Whether no lamp could show in it. Their shadows were then not traced, and those that the texel keeps do not hold.
const BitField COLOR_LAMPLESS = BitField(31u, 1u);

// Those of the probes' texels, then the sky's, then those of hidden texels.
buffer ColorBlock { uint colors[]; };

uint pack_glow(float glow) { return as_field(whole(clamp(glow, 0.0, 1.0) * field_range(COLOR_GLOW) + 0.5), COLOR_GLOW); }

float glow_of(uint color) { return float(field_of(color, COLOR_GLOW)) * (1.0 / field_range(COLOR_GLOW)); }

#endif
