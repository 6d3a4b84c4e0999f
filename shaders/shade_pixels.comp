// Ordinary per-pixel shading in the same style: `direct` mode, and the last resort when hidden texels run out.
#version 460
#include "lighting.glsl"
#include "outline_triangle.glsl"
#include "view.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

uint shade_pixel(ivec2 pixel, TriangleId id) {
    Triangle triangle = load_triangle(id, frame.eye);
    Footprint footprint = pixel_footprint(pixel);
    Surface surface = surface_along(triangle, footprint, dot(triangle.normal, footprint.ray) > 0.0);

    Sample center = sample_along(triangle, footprint.ray, vec3(0.0), -footprint.ray);
    [[dont_unroll]] for (uint side = 0u; side < 4u; side++) {
        TriangleId other = true_triangle(clamp_to_picture(pixel + neighbour_step(side)));
        if (other == id) continue;
        vec3 step = float(neighbour_step(side).x) * footprint.across + float(neighbour_step(side).y) * footprint.down;
        Sample neighbour = NO_SAMPLE;
        if (other.instance != NONE) {
            neighbour = sample_along(load_triangle(other, frame.eye), footprint.ray + step, step, -footprint.ray);
        }
        center.slope = dot(triangle.normal, step) / approach(triangle, footprint.ray);
        surface.flags |= line_toward(center, neighbour, side);
    }

    float depth = frame.near / true_depth(pixel);
    float width = depth * max(texel_width(), 1.0 / frame.pixels_per_unit);
    return shade(surface, Site(frame.eye, depth * footprint.ray, width, bayer_threshold(pixel)), SUN_UNKNOWN);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    bool did_shade = false;
    if (is_in_picture(pixel) && (uint(pixel.x) >= frame.direct_from || pixels[pixel_index(pixel)].texel == PIXEL_UNSHADED)) {
        TriangleId id = true_triangle(pixel);
        did_shade = id.instance != NONE;
        uint texel = SOURCE_SKY;
        if (did_shade) texel = shade_pixel(pixel, id) & COLOR_BITS | SOURCE_EYE | PIXEL_INLINE;
        pixels[pixel_index(pixel)] = Pixel(texel, true_depth(pixel));
    }
    count_shading(did_shade);
}
