// The colour that a pixel shows, before effects.
#include "common/colors.glsl"
#include "common/lattice.glsl"
#include "common/pixels.glsl"
#include "post/haze.glsl"

// `pixels` and `colors`, read-only.
ARRAY(Pixel, final_pixels, 8);
ARRAY(uint, final_colors, 4);

Pixel shown_at(ivec2 pixel) { return ITEM_AT(post.pixel_array, final_pixels, pixel_index(pixel)); }

// The sky has no origin, so its texel is looked up by direction.
uint with_sky(uint texel, ivec2 pixel) { return texel == PIXEL_SKY ? sky_index(pixel_ray(pixel).direction) : texel; }

// Returns a colour word. The texel has been through `with_sky`.
uint color_of(uint texel) {
    bool is_inline = has_bit(texel, PIXEL_INLINE);
    uint stored = ITEM_AT(post.color_array, final_colors, is_inline ? 0u : field_of(texel, PIXEL_PAYLOAD));
    return is_inline ? field_of(texel, PIXEL_PAYLOAD) : stored;
}
