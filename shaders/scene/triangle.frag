// Writes which triangle is seen, for the camera or for a face.
#version 460

layout(location = 0) flat in uvec2 triangle;

layout(location = 0) out uvec2 out_triangle;

void main() { out_triangle = triangle; }
