// Reads what the splat pass left at a pixel: in its attachments, or with IN_PLACE already in `pixels`.
#ifndef SPLAT_RESULT_GLSL
#define SPLAT_RESULT_GLSL
#include "pixels.glsl"

// `index` is its `pixel_index`.
#ifdef IN_PLACE
Pixel resolve_splat(ivec2 pixel, uint index) { return pixels[index]; }
#else
uniform sampler2D splat_depth;
uniform usampler2D splat_texel;

Pixel resolve_splat(ivec2 pixel, uint index) {
    Pixel splat = Pixel(texelFetch(splat_texel, pixel, 0).x, texelFetch(splat_depth, pixel, 0).x);
    pixels[index] = splat;
    return splat;
}
#endif

Pixel resolve_splat(ivec2 pixel) { return resolve_splat(pixel, pixel_index(pixel)); }

#endif
