#version 460

layout(push_constant) uniform Camera {
    mat4 view;
    mat4 projection;
};

// A strip of two triangles, between the pillar and the far end of the floor.
void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2.0 - 1.0;
    gl_Position = projection * view * vec4(3.0 * corner.x, 1.8 + 0.3 * corner.y, -1.5, 1.0);
}
