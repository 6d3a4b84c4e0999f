// The effects that come after splatting.
#include "common/constants.glsl"

struct Post {
    uvec2 glow_size;
    // In pixels.
    vec2 sun_on_screen;
    // How far the picture starts into the glow grid, which an orthographic view fixes to the world.
    uvec2 glow_start;
    // Pixels along a cell of the glow grid.
    uint glow_step;
    float haze_density;
    float bloom;
    float shafts;
    uint flags;
};

uniform PostBlock { Post post; };
