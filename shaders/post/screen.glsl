// What the draws that lay out a frame's views, billboards and HUD share.
#include "common/constants.glsl"

struct ScreenDraw {
    // The size of the whole picture, which positions are measured in.
    vec2 size;
    // Where the view that hides a billboard starts.
    vec2 view_corner;
    // Left, top, right and bottom.
    vec4 clip;
    uint flags;
    uint padding[3];
};

layout(push_constant) uniform ScreenDrawBlock { ScreenDraw draw; };

layout(location = 0) SCREEN_INTERFACE vec2 position;
layout(location = 1) SCREEN_INTERFACE vec2 uv;
layout(location = 2) SCREEN_INTERFACE vec4 tint;
layout(location = 3) SCREEN_INTERFACE float depth;
layout(location = 4) flat SCREEN_INTERFACE vec4 cells;
