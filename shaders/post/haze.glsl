// The air between the camera and what a pixel shows.
#include "common/colors.glsl"
#include "common/daylight.glsl"
#include "common/view.glsl"
#include "post/post.glsl"

// Effects work on the square of sRGB. That is near enough to linear light, and converts back exactly.
vec3 effect_space(uint color) {
    vec3 srgb = unpack_bytes(color);
    return srgb * srgb;
}

// The share of a colour word at a depth that the air hides.
float haze_at(ivec2 pixel, float depth, uint color) {
    // The haze's thickness goes with the square of the distance, which is that of the near plane over depth.
    vec3 to_near = post.haze_density * view.depth_terms.y * pixel_ray(pixel).direction;
    float thickness = dot(to_near, to_near);
    return thickness / (thickness + HALF_HAZE * depth * depth + 1e-37) * (1.0 - GLOW_THROUGH_HAZE * glow_of(color));
}
