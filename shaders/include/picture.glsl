// The colour that a pixel shows, before effects.
#ifndef PICTURE_GLSL
#define PICTURE_GLSL
#include "colors.glsl"
#include "cube.glsl"
#include "pixels.glsl"
#include "scene_array.glsl"

// These two reads are most of the work for each pixel, and lavapipe does them in half the time by address.
struct PictureSources {
    uvec2 pixel_array;
    uvec2 color_array;
};

layout(push_constant) uniform PictureSourceBlock { PictureSources sources; };

#ifdef ADDRESSED
layout(buffer_reference, buffer_reference_align = 8) readonly buffer PixelWords { uint64_t pixels[]; };
layout(buffer_reference, buffer_reference_align = 4) readonly buffer ColorWords { uint colors[]; };

Pixel load_pixel(ivec2 pixel) {
    uvec2 words = unpackUint2x32(PixelWords(sources.pixel_array).pixels[pixel_index(pixel)]);
    return Pixel(words.x, uintBitsToFloat(words.y));
}

uint load_color(uint index) { return ColorWords(sources.color_array).colors[index]; }
#else
Pixel load_pixel(ivec2 pixel) { return pixels[pixel_index(pixel)]; }

uint load_color(uint index) { return colors[index]; }
#endif

// The sky is a cubemap with no origin, so it needs no quads. This stands in for PIXEL_SKY.
uint sky_texel(vec3 ray) { return indexed_texel(sky_index(texel_toward(ray)), SOURCE_SKY); }

uint color_of(uint texel) {
    bool is_inline = field_of(texel, PIXEL_INLINE) != 0u;
    uint stored = load_color(is_inline ? 0u : field_of(texel, PIXEL_PAYLOAD));
    return is_inline ? field_of(texel, PIXEL_PAYLOAD) : stored;
}

// Effects work on the square of sRGB: near enough to linear light, and it turns back exactly.
vec3 effect_space(uint color) {
    vec3 srgb = unpack_bytes(color);
    return srgb * srgb;
}

#endif
