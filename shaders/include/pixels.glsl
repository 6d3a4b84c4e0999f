// The words that carry a colour from shading to the picture.
#ifndef PIXELS_GLSL
#define PIXELS_GLSL
#include "frame.glsl"

// A colour word: sRGB in 24 bits, then 5 bits of glow, then whether the key light reaches the texel.
const uint COLOR_BITS = 0x1fffffffu;
const uint COLOR_SUNLIT = 0x20000000u;

uint pack_color(vec3 srgb) { return packUnorm4x8(vec4(srgb, 0.0)); }

uint pack_glow(float glow) { return uint(clamp(glow, 0.0, 1.0) * 31.0 + 0.5) << 24u; }

float glow_of(uint color) { return float(color >> 24u & 31u) / 31.0; }

// A pixel's `texel` word: an index into `colors`, then its source. With PIXEL_INLINE a colour replaces the index.
const uint SOURCE_SKY = 0u;
const uint SOURCE_STABLE = 0x20000000u;
const uint SOURCE_FADING = 0x40000000u;
const uint SOURCE_EYE = 0x60000000u;
const uint SOURCE_BITS = 0x60000000u;
const uint PIXEL_INLINE = 0x80000000u;
// The pixel found no room among the hidden texels, and waits to be shaded directly.
const uint PIXEL_UNSHADED = PIXEL_INLINE;

// Read as one 64-bit number, the nearer of two pixels is the greater. All zero is sky.
struct Pixel {
    uint texel;
    float depth;
};

layout(binding = BINDING_PIXELS) buffer PixelBlock { Pixel pixels[]; };
// The colours of the probes' texels, then the sky's, then those of hidden texels.
layout(binding = BINDING_COLORS) buffer ColorBlock { uint colors[]; };

uint pixel_index(ivec2 pixel) { return uint(pixel.y) * frame.size.x + uint(pixel.x); }

bool is_in_picture(ivec2 pixel) { return all(lessThan(uvec2(pixel), frame.size)); }

uint source_of_layer(uint layer) { return layer < LAYER_PREVIOUS ? SOURCE_STABLE : SOURCE_FADING; }

#endif
