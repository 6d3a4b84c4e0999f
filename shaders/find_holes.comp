// Lists the pixels whose true surface is in front of whatever was splatted there.
#version 460
#include "cube.glsl"
#include "pixel_work.glsl"
#include "splat_result.glsl"
#include "view.glsl"

layout(local_size_x = TILE_SIZE, local_size_y = TILE_SIZE) in;

void check(ivec2 pixel) {
    Pixel splat = resolve_splat(pixel);
    if (frame_has(FRAME_FROZEN) || uint(pixel.x) >= frame.direct_from) return;
    if (splat.depth < true_depth(pixel) * (1.0 - texel_width())) {
        uint hole;
        APPEND(pixel_work.holes, GROUP_SIZE, hole);
        pixel_jobs[hole_job(hole)] = uint(pixel.x) | uint(pixel.y) << 16u;
    }
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy * uvec2(1u, ROWS_PER_THREAD));
    [[dont_unroll]] for (uint row = 0u; row < ROWS_PER_THREAD && is_in_picture(pixel); row++, pixel.y++) check(pixel);
}
