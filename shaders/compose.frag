// Looks up each pixel's colour, and adds haze and glow. The output is sRGB.
#version 460
#include "daylight.glsl"
#include "glow.glsl"
#include "picture.glsl"
#include "style_settings.glsl"

uniform sampler2D glow;

layout(location = 0) out vec4 out_color;

// The thickness of air that hides half of what is behind it.
const float HALF_HAZE = 0.65;
// Lamps shine through the haze.
const float GLOW_THROUGH_HAZE = 0.7;

vec3 source_color(uint source) {
    return vec3(source == SOURCE_FADING || source == SOURCE_EYE, source == SOURCE_STABLE || source == SOURCE_FADING,
                source == SOURCE_SKY);
}

vec3 apply_effects(uint color, Pixel shown, ivec2 pixel) {
    vec3 light = effect_space(color);
    if (shown.texel != PIXEL_SKY) {
        vec3 ray = pixel_ray(pixel).direction;
        float depth = post.haze_density * distance_at(shown.depth);
        float thickness = depth * depth * dot(ray, ray);
        light = mix(light, lighting.daylight.horizon.rgb, thickness / (thickness + HALF_HAZE) * (1.0 - GLOW_THROUGH_HAZE * glow_of(color)));
    }
    vec2 in_grid = gl_FragCoord.xy + vec2(post.glow_start);
    [[dont_flatten]] if (post.bloom + post.shafts > 0.0 && may_glow_at(in_grid)) {
        vec3 added = textureLod(glow, in_grid / vec2(post.glow_size * post.glow_step), 0.0).rgb;
        light += min(added, 1.0) * (1.0 - light);
    }
    return sqrt(light);
}

void main() {
    // At an odd size, helper invocations run one pixel beyond the picture, and their reads are real.
    ivec2 pixel = min(place_at(gl_FragCoord.xy), ivec2(view.size) - 1);
    Pixel shown = load_pixel(pixel);
    uint color = color_of_pixel(shown.texel, pixel);

    out_color = vec4(unpackUnorm4x8(color).rgb, 1.0);
    if ((post.flags & POST_EFFECTS) != 0u) out_color.rgb = apply_effects(color, shown, pixel);
    if (style.show == SHOW_SOURCE) out_color.rgb = source_color(field_of(shown.texel, PIXEL_SOURCE));
    if ((post.flags & POST_TRANSPARENT_SKY) != 0u && shown.texel == PIXEL_SKY) out_color = vec4(0.0);
}
