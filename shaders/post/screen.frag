// A view's picture, a part of the HUD, or with BILLBOARD a sprite that nearer texels hide. Alpha is premultiplied.
// Variants: BILLBOARD
#version 460
#include "common/color_spaces.glsl"
#define SCREEN_INTERFACE in
#include "post/screen.glsl"
#ifdef BILLBOARD
#include "common/pixels.glsl"
#endif

uniform sampler2D screen_source;

layout(location = 0) out vec4 out_color;

void main() {
    bool is_shown = all(greaterThanEqual(position, draw.clip.xy)) && all(lessThan(position, draw.clip.zw));
    vec2 place = uv;
#ifdef BILLBOARD
    is_shown = is_shown && depth >= pixels[pixel_index(clamp_to_picture(ivec2(position - draw.view_corner)))].depth;
    if (cells.z > 0.0) place = cells.xy + (floor((uv - cells.xy) / cells.zw) + 0.5) * cells.zw;
#endif
    vec4 color = textureLod(screen_source, place, 0.0);
    if ((draw.flags & SCREEN_STRAIGHT_ALPHA) != 0u) color.rgb *= color.a;
    if ((draw.flags & SCREEN_OPAQUE) != 0u) color.a = 1.0;
    out_color = is_shown ? color * tint : vec4(0.0);
    [[dont_flatten]] if ((draw.flags & SCREEN_SRGB_TARGET) != 0u) out_color.rgb = linear_from_srgb(out_color.rgb);
}
