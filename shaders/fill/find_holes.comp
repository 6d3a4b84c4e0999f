// Lists the pixels whose true surface is in front of whatever was splatted there.
// Variants: IN_PLACE
#version 460
#include "common/lattice.glsl"
#include "fill/pixel_work.glsl"
#include "fill/splat_result.glsl"
#include "visibility/visibility.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A bit for each pixel of a tile's two columns from `corner`, row by row.
uint holes_below(ivec2 corner) {
    float in_front = depth_behind(1.0, texel_width());
    uint found = 0u;
    uint row = 0u;
    [[dont_unroll]] do {
        ivec2 first = corner + ivec2(0u, row);
        vec4 true_depths = textureGather(visibility_depth, middle_of_square(first)).wzxy;
        // The sky has no holes.
        [[dont_flatten]] if (!IS_RESOLVED || true_depths != vec4(0.0)) {
            uvec4 bits = uvec4(lessThan(resolve_square(first), in_front * true_depths)) << uvec4(0u, 1u, 2u, 3u);
            found |= (bits.x | bits.y | bits.z | bits.w) << 2u * row;
        }
        row += 2u;
    } while (row < TILE_SIZE);
    return found;
}

// There is little to do for a pixel, so a thread takes sixteen.
void main() {
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy * uvec2(2u, TILE_SIZE));
    if (!is_in_picture(corner)) return;
    uint found = holes_below(corner);
    if (is_frozen()) return;
    while (found != 0u) {
        ivec2 pixel = corner + ivec2(findLSB(found) % 2, findLSB(found) / 2);
        found &= found - 1u;
        if (is_in_picture(pixel) && uint(pixel.x) < view.direct_from) {
            uint hole;
            APPEND(pixel_work.holes, GROUP_SIZE, hole);
            holes[hole] = as_field(uint(pixel.x), HOLE_X) | as_field(uint(pixel.y), HOLE_Y);
        }
    }
}
