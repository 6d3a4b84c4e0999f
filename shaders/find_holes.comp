// Lists the pixels whose true surface is in front of whatever was splatted there.
// Variants: IN_PLACE
#version 460
#include "cube.glsl"
#include "pixel_work.glsl"
#include "splat_result.glsl"
#include "visibility.glsl"

layout(local_size_x = GROUP_SIZE) in;

// There is little to do for a pixel, so a thread takes a tile's column of them.
void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy * uvec2(1u, TILE_SIZE));
    if (!is_in_picture(pixel)) return;
    int end = min(pixel.y + int(TILE_SIZE), int(view.size.y));
    uint index = pixel_index(pixel);
    // Where nothing is filled, every splat counts as in front.
    float margin = is_frozen() || uint(pixel.x) >= view.direct_from ? 1.0 : texel_width();
    [[dont_unroll]] do {
        if (resolve_splat(pixel, index).depth < depth_behind(true_depth(pixel), margin)) {
            uint hole;
            APPEND(pixel_work.holes, GROUP_SIZE, hole);
            hole_jobs[hole] = as_field(uint(pixel.x), HOLE_X) | as_field(uint(pixel.y), HOLE_Y);
        }
        index += TILE_SIZE;
    } while (++pixel.y < end);
}
