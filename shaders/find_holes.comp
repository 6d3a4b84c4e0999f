// Lists the pixels whose true surface is in front of whatever was splatted there.
// Variants: IN_PLACE
#version 460
#include "cube.glsl"
#include "pixel_work.glsl"
#include "splat_result.glsl"
#include "visibility.glsl"

layout(local_size_x = GROUP_SIZE) in;

void check(ivec2 pixel) {
    Pixel splat = resolve_splat(pixel);
    if (is_frozen() || uint(pixel.x) >= view.direct_from) return;
    if (splat.depth < depth_behind(true_depth(pixel), texel_width())) {
        uint hole;
        APPEND(pixel_work.holes, GROUP_SIZE, hole);
        hole_jobs[hole] = as_field(uint(pixel.x), HOLE_X) | as_field(uint(pixel.y), HOLE_Y);
    }
}

// There is little to do for a pixel, so a thread takes a tile's column of them.
void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy * uvec2(1u, TILE_SIZE));
    if (!is_in_picture(pixel)) return;
    int end = min(pixel.y + int(TILE_SIZE), int(view.size.y));
    [[dont_unroll]] do check(pixel); while (++pixel.y < end);
}
