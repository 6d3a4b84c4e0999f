// Flat triangles, which the host has placed in pixels.
#version 460
#define SCREEN_INTERFACE out
#include "post/screen.glsl"

struct ScreenVertex {
    // The corner and the size of a grid in UV space, each of whose cells has one colour. The size is 0 for none.
    vec4 cells;
    vec2 position;
    vec2 uv;
    // sRGB and alpha.
    uint color;
    float depth;
    uvec2 padding;
};

buffer ScreenVertexBlock { ScreenVertex screen_vertices[]; };

void main() {
    ScreenVertex vertex = screen_vertices[gl_VertexIndex];
    position = vertex.position;
    uv = vertex.uv;
    tint = unpackUnorm4x8(vertex.color);
    tint.rgb *= tint.a;
    depth = vertex.depth;
    cells = vertex.cells;
    gl_Position = vec4(2.0 * position / draw.size - 1.0, 0.0, 1.0);
}
