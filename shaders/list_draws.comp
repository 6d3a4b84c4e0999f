// Writes an indirect draw for each marked cluster.
#version 460
#include "draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() { write_whole_draw(); }
