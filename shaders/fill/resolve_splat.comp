// Copies the splat's attachments to `pixels`, where there is nothing to fill.
#version 460
#include "common/work.glsl"
#include "fill/splat_result.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (is_in_picture(pixel)) resolve_splat(pixel);
}
