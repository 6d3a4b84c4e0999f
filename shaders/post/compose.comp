// Looks up each pixel's colour, and adds haze and glow. The output is sRGB.
#version 460
#include "common/daylight.glsl"
#include "common/style_settings.glsl"
#include "common/work.glsl"
#include "post/picture.glsl"
#include "post/post.glsl"

layout(local_size_x = TILE_TEXELS) in;

uniform sampler2D glow;
// The RGBA8 picture as words, so that a colour with no effects is stored exactly.
layout(r32ui) uniform writeonly uimage2D picture;

const uint OPAQUE = 0xff000000u;

uint source_color(uint source) {
    return pack_bytes(vec3(source == SOURCE_FADING || source == SOURCE_EYE, source == SOURCE_STABLE || source == SOURCE_FADING,
                           source == SOURCE_SKY));
}

uint with_effects(uint color, Pixel shown, ivec2 pixel) {
    // The haze's thickness goes with the square of the distance, which is that of the near plane over depth.
    vec3 to_near = post.haze_density * view.depth_terms.y * pixel_ray(pixel).direction;
    float thickness = shown.texel == PIXEL_SKY ? 0.0 : dot(to_near, to_near);
    float haze = thickness / (thickness + HALF_HAZE * shown.depth * shown.depth + 1e-37);
    vec3 light = mix(effect_space(color), lighting.daylight.horizon.rgb, haze * (1.0 - GLOW_THROUGH_HAZE * glow_of(color)));
    [[dont_flatten]] if (post.bloom + post.shafts > 0.0) {
        vec2 uv = (vec2(pixel + ivec2(post.glow_start)) + 0.5) / vec2(post.glow_step * post.glow_size);
        light += min(textureLod(glow, uv, 0.0).rgb, 1.0) * (1.0 - light);
    }
    return pack_bytes(sqrt(light));
}

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (!is_in_picture(pixel)) return;
    Pixel shown = pixels[pixel_index(pixel)];
    uint color = color_of(shown.texel, pixel);
    [[dont_flatten]] if ((post.flags & POST_EFFECTS) != 0u) color = with_effects(color, shown, pixel);
    [[dont_flatten]] if (style.show == SHOW_SOURCE) color = source_color(field_of(shown.texel, PIXEL_SOURCE));
    bool is_clear = (post.flags & POST_TRANSPARENT_SKY) != 0u && shown.texel == PIXEL_SKY;
    imageStore(picture, pixel, uvec4(is_clear ? 0u : color | OPAQUE));
}
