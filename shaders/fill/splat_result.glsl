// Reads what the splat pass left at a pixel: in its attachments, or with IN_PLACE already in `pixels`.
//
// `resolve_square` does so for the 2x2 pixels from an even one, and gives their depths row by row.
#include "common/pixels.glsl"

// Where a gather finds a square. The sampler clamps the pixels beyond the picture, and `pixels` has room for them.
vec2 middle_of_square(ivec2 first) { return vec2(first + 1) * (0.5 * view.pixel_step); }

// From the first pixel's index.
const uvec4 SQUARE_STEPS = uvec4(0u, 1u, TILE_SIZE, TILE_SIZE + 1u);

#ifdef IN_PLACE
// Whether `pixels` already has the result, so that a pixel may be passed over.
const bool IS_RESOLVED = true;

Pixel resolve_splat(ivec2 pixel) { return pixels[pixel_index(pixel)]; }

vec4 resolve_square(ivec2 first) {
    uvec4 indices = pixel_index(first) + SQUARE_STEPS;
    return vec4(pixels[indices.x].depth, pixels[indices.y].depth, pixels[indices.z].depth, pixels[indices.w].depth);
}
#else
const bool IS_RESOLVED = false;

uniform sampler2D splat_depth;
uniform usampler2D splat_texel;

Pixel resolve_splat(ivec2 pixel) {
    Pixel splat = Pixel(texelFetch(splat_texel, pixel, 0).x, texelFetch(splat_depth, pixel, 0).x);
    pixels[pixel_index(pixel)] = splat;
    return splat;
}

vec4 resolve_square(ivec2 first) {
    uvec4 texels = textureGather(splat_texel, middle_of_square(first)).wzxy;
    vec4 depths = textureGather(splat_depth, middle_of_square(first)).wzxy;
    uvec4 indices = pixel_index(first) + SQUARE_STEPS;
    [[unroll]] for (uint within = 0u; within < 4u; within++) pixels[indices[within]] = Pixel(texels[within], depths[within]);
    return depths;
}
#endif
