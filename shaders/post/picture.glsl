// The colour that a pixel shows, before effects.
#include "common/colors.glsl"
#include "common/lattice.glsl"
#include "common/pixels.glsl"

// Returns a colour word. The sky is a cubemap with no origin, so its texel is looked up by direction.
uint color_of(uint texel, ivec2 pixel) {
    [[dont_flatten]] if (texel == PIXEL_SKY) texel = sky_index(pixel_ray(pixel).direction);
    bool is_inline = has_bit(texel, PIXEL_INLINE);
    uint stored = colors[is_inline ? 0u : field_of(texel, PIXEL_PAYLOAD)];
    return is_inline ? field_of(texel, PIXEL_PAYLOAD) : stored;
}

// Effects work on the square of sRGB. That is near enough to linear light, and converts back exactly.
vec3 effect_space(uint color) {
    vec3 srgb = unpack_bytes(color);
    return srgb * srgb;
}
