// The varyings of a cut-out. They save each fragment from reading its material. CUTOUT_INTERFACE is `out` or `in`.

// The UV of the alpha texture, and the alpha without that.
layout(location = 1) CUTOUT_INTERFACE vec3 uv_alpha;
// The instance's flags, and the fields below.
layout(location = 0, component = 2) flat CUTOUT_INTERFACE uint traits;
layout(location = 0, component = 3) flat CUTOUT_INTERFACE uint alpha_texture;
layout(location = 2) flat CUTOUT_INTERFACE vec2 texture_size;
// The cutoff and the dither level of its AlphaRule.
layout(location = 2, component = 2) flat CUTOUT_INTERFACE vec2 mask;

// In a capture: `first_dither_column` of the side.
const BitField TRAIT_DITHER_COLUMN = BitField(14u, 2u);
const BitField TRAIT_IS_BLENDED = BitField(16u, 1u);
const BitField TRAIT_IS_TRANSMISSION = BitField(23u, 1u);
const BitField TRAIT_SHEET = BitField(24u, 8u);
