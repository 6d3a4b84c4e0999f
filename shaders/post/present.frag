// Copies the picture to a window. While their sizes differ it is stretched, with hard edges.
// Variants: SRGB_TARGET
#version 460
#include "common/color_spaces.glsl"

uniform sampler2D picture;
layout(push_constant) uniform Window { vec2 window_size; };

layout(location = 0) out vec4 out_color;

void main() {
    out_color = vec4(textureLod(picture, gl_FragCoord.xy / window_size, 0.0).rgb, 1.0);
#ifdef SRGB_TARGET
    // The target will encode it again.
    out_color.rgb = linear_from_srgb(out_color.rgb);
#endif
}
