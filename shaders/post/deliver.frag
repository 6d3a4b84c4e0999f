// Copies the picture to a host's image, and gives its depth in the host's own convention.
#version 460
#include "common/color_spaces.glsl"
#include "common/pixels.glsl"

struct Delivery {
    // The host's clip z and w, from an offset.
    vec4 z_row;
    vec4 w_row;
    // From a point of the host's image to one of the picture, in pixels.
    vec2 scale;
    vec2 shift;
    float sky_depth;
    // Whether the image takes linear light: its format is a float one, or encodes sRGB itself.
    uint is_linear;
    uvec2 padding;
};

uniform sampler2D picture;
layout(push_constant) uniform DeliveryBlock { Delivery delivery; };

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = clamp_to_picture(place_at(max(gl_FragCoord.xy * delivery.scale + delivery.shift, 0.0)));
    out_color = texelFetch(picture, pixel, 0);
    if (delivery.is_linear != 0u) out_color.rgb = linear_from_srgb(out_color.rgb);

    float depth = pixels[pixel_index(pixel)].depth;
    ViewRay ray = pixel_ray(pixel);
    vec4 offset = vec4(ray.origin - view.eye + distance_at(max(depth, 1e-30)) * ray.direction, 1.0);
    float host_depth = clamp(dot(delivery.z_row, offset) / dot(delivery.w_row, offset), 0.0, 1.0);
    gl_FragDepth = depth > 0.0 ? host_depth : delivery.sky_depth;
}
