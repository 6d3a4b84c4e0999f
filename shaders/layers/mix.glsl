// Mixes a pixel's layers with what is behind them.
#include "layers/layers.glsl"
#include "shade/style.glsl"

// The sum of what the second draw has added. Its alpha is 0 where there is no layer.
uniform sampler2D layer_light;

struct Overlay {
    vec3 light;
    // The factor on what is behind.
    vec3 clarity;
};

// A weight below this says too little to scale by.
const float FAINT_WEIGHT = 0.01;

vec4 layer_sum_at(ivec2 pixel) { return texelFetch(layer_light, pixel, 0); }

Overlay overlay_of(ivec2 pixel, vec4 sum) {
    uint index = pixel_index(pixel);
    vec3 clarity = clarity_before(index, 0u) * exp2(-float(layer_pixels[index].tail) / TAIL_STEPS);
    // The weights fall short by the layers that found no room, and exceed by those that were drawn twice.
    return Overlay(sum.rgb * (sum.a > FAINT_WEIGHT && clarity.g < 1.0 ? (1.0 - clarity.g) / sum.a : 1.0), clarity);
}

// From linear light to sRGB bytes.
uint in_palette(vec3 light) {
    if (style.palette_size == 0u || style.show != SHOW_FINAL) return pack_bytes(srgb_from_linear(light));
    return palette[nearest_in_palette(oklab_from_linear(min(light, 1.0)), 1.0)].srgb;
}
