// The style of the frame, and of each material that has one of its own. See docs/style.md.
#include "common/constants.glsl"

struct SurfaceStyle {
    // The direction in OKLab's plane of hues that shadows lean to.
    vec2 shadow_hue;
    float hue_shift;
    // 0 for smooth light.
    float steps;
    float contrast;
    float saturation;
    // 0 leaves the base colour as it is.
    float albedo_steps;
    float ramp_dither;

    float bands;
    // The bands by which a plain outline, a silhouette and a crease shift.
    float outline_bands;
    float silhouette_bands;
    float crease_bands;
    // sRGB, and in the last byte how far it covers the surface's colour. With no cover, the line shifts in bands.
    uint silhouette_ink;
    uint crease_ink;
    // A run of `ramp_colors`. With none, the steps are made from the light.
    uint first_ramp_color;
    uint ramp_size;

    uvec2 padding;
    // The share of the sun's light that a cloud takes.
    float cloud_shadows;
    // The slope at black of a curve of lightness that keeps black and white.
    float lightness;
};

struct Style {
    // Style 0: that of the sky, and of each material with none of its own.
    SurfaceStyle common_style;
    float exposure;
    float specular;
    uint palette_size;
    float palette_dither;
    uint show;
    uint last_style;
    uint draws_ledges;
    // Of the haze that texels take under a palette.
    float haze_density;
    uvec2 padding;
    // Like `lightness`, for the lit surfaces of a dark scene.
    float lift;
    // sRGB, and in the last byte 255, if one colour stands for the sky. Otherwise 0.
    uint background;
};

layout(constant_id = FEATURE_MATERIAL_STYLES) const bool HAS_MATERIAL_STYLES = false;

uniform StyleBlock { Style style; };
buffer SurfaceStyleBlock { SurfaceStyle surface_styles[]; };
buffer MaterialStyleBlock { uint material_styles[]; };

uint style_index_of(uint material) {
    if (!HAS_MATERIAL_STYLES) return 0u;
    return material_styles[material];
}

SurfaceStyle surface_style(uint index) {
    [[dont_flatten]] if (!HAS_MATERIAL_STYLES || index == 0u || index > style.last_style) return style.common_style;
    return surface_styles[index];
}
