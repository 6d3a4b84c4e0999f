// From light to a texel's final colour: bands of OKLab lightness, outlines, and the palette.
#include "common/color_spaces.glsl"
#include "common/colors.glsl"
#include "common/style_settings.glsl"
#include "common/surface.glsl"

struct PaletteColor {
    vec3 oklab;
    uint srgb;
};

buffer PaletteBlock { PaletteColor palette[]; };

// Leaves light below the knee as it is, and eases what is above it toward white.
vec3 compress_highlights(vec3 light) {
    const float KNEE = 0.8;
    float peak = brightest(light);
    float excess = max(peak - KNEE, 0.0);
    float eased = min(peak, KNEE) + (1.0 - KNEE) * excess / (excess + 1.0 - KNEE);
    return mix(light * (eased / max(peak, 1e-9)), vec3(eased), 0.7 * excess / (excess + 5.0));
}

// Chroma scales with lightness, so a colour is the same all across a band.
vec3 posterize(vec3 lab, float bands, float band_shift) {
    float lightness = clamp(floor(lab.x * bands + 0.5) + band_shift, 0.0, bands) / bands;
    return vec3(lightness, lab.yz * min(lightness / max(lab.x, 1e-3), 1.1));
}

// Differences of hue count `emphasis` times.
uint nearest_in_palette(vec3 lab, float emphasis) {
    uint nearest = 0u;
    float least = 1e30;
    for (uint index = 0u; index < style.palette_size; index++) {
        vec3 offset = (palette[index].oklab - lab) * vec3(1.0, emphasis, emphasis);
        float error = dot(offset, offset);
        nearest = error < least ? index : nearest;
        least = min(least, error);
    }
    return nearest;
}

// The dither mixes the nearest colour with the one on the far side of `lab`, by where `lab` lies between them.
uint match_palette(vec3 lab, float emphasis, float threshold) {
    uint nearest = nearest_in_palette(lab, emphasis);
    if (style.palette_dither > 0.0) {
        vec3 error = lab - palette[nearest].oklab;
        uint other = nearest_in_palette(lab + 3.0 * error, emphasis);
        vec3 span = palette[other].oklab - palette[nearest].oklab;
        float share = dot(error, span) / max(dot(span, span), 1e-9);
        if (share > 0.5 + (threshold - 0.5) * style.palette_dither) nearest = other;
    }
    return palette[nearest].srgb;
}

vec3 grade(vec3 lab, SurfaceStyle paint) {
    return vec3(lab.x * paint.lightness / (1.0 + (paint.lightness - 1.0) * lab.x), lab.yz * paint.saturation);
}

// By how many bands a line darkens or lightens a colour.
float line_shift(SurfaceStyle paint, uint line, float lightness) {
    float bands = line == LINE_NONE ? 0.0 : line == LINE_SILHOUETTE ? paint.silhouette_bands : paint.crease_bands;
    bands = min(bands, max(paint.outline_bands, floor(DEEPEST_LINE * lightness * paint.bands)));
    return line == LINE_RIDGE ? bands : -bands;
}

// `glow`, from 0 to 1, is how strongly the texel blooms. `haze`, which only a palette takes, is a linear colour and its share.
uint stylize(vec3 lab, SurfaceStyle paint, uint line, float glow, vec4 haze, float hue_emphasis, float threshold) {
    vec4 ink = unpackUnorm4x8(line == LINE_NONE ? 0u : line == LINE_SILHOUETTE ? paint.silhouette_ink : paint.crease_ink);
    float band_shift = ink.a > 0.0 ? 0.0 : line_shift(paint, line, lab.x);
    vec3 shifted = lab + vec3(band_shift / paint.bands, 0.0, 0.0);
    uint srgb;
    if (style.palette_size > 0u) {
        // A palette makes its own bands.
        if (ink.a > 0.0) shifted = mix(shifted, oklab_from_linear(linear_from_srgb(ink.rgb)), ink.a);
        if (haze.a > 0.0) shifted = oklab_from_linear(mix(linear_from_oklab(shifted), haze.rgb, haze.a * (1.0 - GLOW_THROUGH_HAZE * min(glow, 1.0))));
        srgb = match_palette(shifted, hue_emphasis, line != LINE_NONE && paint.steps > 0.0 ? 0.5 : threshold);
    } else {
        // So does an artist's ramp.
        vec3 banded = paint.ramp_size > 0u ? max(shifted, vec3(0.0, -1.0, -1.0)) : posterize(lab, paint.bands, band_shift);
        vec3 color = srgb_from_linear(linear_from_oklab(banded));
        srgb = pack_bytes(ink.a > 0.0 ? mix(color, ink.rgb, ink.a) : color);
    }
    return as_field(srgb, COLOR_SRGB) | pack_share(glow, COLOR_GLOW);
}

uint stylize_sky(vec3 linear, float glow, float threshold) {
    // A wide band of sky is better too light or too dark than in the grey of some wall.
    float emphasis = style.common_style.steps > 0.0 ? 3.0 : 1.0;
    return stylize(grade(oklab_from_linear(linear), style.common_style), style.common_style, LINE_NONE, glow, vec4(0.0), emphasis, threshold);
}
