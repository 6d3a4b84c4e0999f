// Looks up each pixel's colour, and adds haze and glow. The output is sRGB.
#version 460
#include "daylight.glsl"
#include "glow.glsl"
#include "picture.glsl"
#include "style_settings.glsl"

uniform sampler2D glow;

layout(location = 0) in vec3 ray;
layout(location = 1) in vec4 in_glow;
layout(location = 2) flat in uint glow_extent;

layout(location = 0) out vec4 out_color;

// The thickness of air that hides half of what is behind it.
const float HALF_HAZE = 0.65;
// Lamps shine through the haze.
const float GLOW_THROUGH_HAZE = 0.7;

vec3 source_color(uint source) {
    return vec3(source == SOURCE_FADING || source == SOURCE_EYE, source == SOURCE_STABLE || source == SOURCE_FADING,
                source == SOURCE_SKY);
}

bool is_in_glow() {
    [[dont_flatten]] if (glow_extent != GLOW_IN_BLOCKS) return glow_extent == GLOW_EVERYWHERE;
    return may_bloom(min(whole(in_glow.xy), post.glow_size - 1u));
}

vec3 apply_effects(uint color, Pixel shown, bool has_glow) {
    vec3 light = effect_space(color);
    [[dont_flatten]] if (shown.texel != PIXEL_SKY) {
        // Thickness goes with the square of the distance, which is that of the near plane over depth. Parallel rays have no haze.
        float to_near = post.haze_density * view.depth_terms.y;
        float thickness = to_near * to_near * dot(ray, ray);
        float haze = thickness / max(thickness + HALF_HAZE * shown.depth * shown.depth, 1e-37);
        light = mix(light, lighting.daylight.horizon.rgb, haze * (1.0 - GLOW_THROUGH_HAZE * glow_of(color)));
    }
    [[dont_flatten]] if (has_glow) light += min(textureLod(glow, in_glow.zw, 0.0).rgb, 1.0) * (1.0 - light);
    return sqrt(light);
}

void main() {
    // At an odd size, helper invocations run one pixel beyond the picture, and their reads are real.
    ivec2 pixel = min(place_at(gl_FragCoord.xy), ivec2(view.size) - 1);
    Pixel shown = load_pixel(pixel);
    uint color = color_of_pixel(shown.texel, ray);

    out_color = vec4(unpack_bytes(color), 1.0);
    bool has_glow = is_in_glow();
    bool has_effects = (post.flags & POST_EFFECTS) != 0u && (has_glow || shown.texel != PIXEL_SKY);
    [[dont_flatten]] if (has_effects) out_color.rgb = apply_effects(color, shown, has_glow);
    [[dont_flatten]] if (style.show == SHOW_SOURCE) out_color.rgb = source_color(field_of(shown.texel, PIXEL_SOURCE));
    if ((post.flags & POST_TRANSPARENT_SKY) != 0u && shown.texel == PIXEL_SKY) out_color = vec4(0.0);
}
