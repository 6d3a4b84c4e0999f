// An instance of the draw has TILE_TEXELS billboards.
#version 460
#include "layers/billboard.glsl"

layout(push_constant) uniform CountBlock {
    uint frame;
    uint particle_count;
    uint draws_tufts;
};

// In texels, from the top left corner.
layout(location = 0) out vec2 out_place;
layout(location = 1) flat out uvec2 out_shape_and_color;
layout(location = 2) flat out float out_alpha;

void main() {
    uint index = uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u;
    gl_Position = CLIPPED;
    [[dont_flatten]] if (index >= (draws_tufts != 0u ? tuft_list.count : particle_count)) return;
    Billboard board = billboards[draws_tufts * particle_count + index];
    if (board.shape == 0u) return;
    out_place = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1 & 1) * vec2(field_of(board.shape, SHAPE_WIDTH), field_of(board.shape, SHAPE_HEIGHT));
    out_shape_and_color = uvec2(board.shape, board.color);
    out_alpha = board.alpha;
    gl_Position = to_clip(board.corner + mat2x3(board.across, board.down) * out_place);
}
