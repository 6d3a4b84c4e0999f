// An instance of the draw has TILE_TEXELS billboards.
#version 460
#include "layers/billboard.glsl"

layout(push_constant) uniform CountBlock {
    uint frame;
    uint billboard_count;
};

// In texels, from the top left corner.
layout(location = 0) out vec2 out_place;
layout(location = 1) flat out uvec2 out_shape_and_color;
layout(location = 2) flat out float out_alpha;

void main() {
    uint index = uint(gl_InstanceIndex) * TILE_TEXELS + uint(gl_VertexIndex) / 4u;
    gl_Position = CLIPPED;
    [[dont_flatten]] if (index >= billboard_count || billboards[min(index, billboard_count - 1u)].shape == 0u) return;
    Billboard board = billboards[index];
    out_place = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1 & 1) * vec2(field_of(board.shape, SHAPE_WIDTH), field_of(board.shape, SHAPE_HEIGHT));
    out_shape_and_color = uvec2(board.shape, board.color);
    out_alpha = board.alpha;
    gl_Position = to_clip(board.corner + mat2x3(board.across, board.down) * out_place);
}
