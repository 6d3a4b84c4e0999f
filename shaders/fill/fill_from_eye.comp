// The paper's answer to disocclusion. The eye probe shares the camera's origin, so it needs no quads: each pixel
// looks up its texel by direction, and takes it where that is clearly in front of the splat.
// Variants: IN_PLACE
#version 460
#include "common/texels.glsl"
#include "fill/splat_result.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (!is_in_picture(pixel)) return;
    Pixel splat = resolve_splat(pixel);

    vec3 ray = pixel_ray(pixel).direction;
    Texel texel = texel_toward(table.eye_probe, ray);
    uint page = page_at(table.eye_probe, texel);
    if (!is_tile(page)) return;
    uint index = tiled_index(page, texel.place);
    TexelPlane plane = planes[index];
    if (plane.inverse_depth <= 0.0) return;
    float depth = depth_at(1.0 / (plane.inverse_depth * depth_on(texel.side, ray)));

    // Two texels of one surface differ in depth by up to its slope, and must not fight.
    vec2 slope = abs(unpackHalf2x16(plane.shape));
    float tolerance = min(2.0 * (texel_width() + slope.x + slope.y), 0.5);
    if (splat.depth < depth_behind(depth, tolerance)) pixels[pixel_index(pixel)] = Pixel(indexed_texel(index, SOURCE_EYE), depth);
}
