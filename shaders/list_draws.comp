// Writes an indirect draw for each marked cluster.
#version 460
#include "batch.glsl"
#include "draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (THREAD_INDEX >= OWN_WORK.marked.count) return;
    uint index = cluster_jobs[THREAD_INDEX].marked;
    write_draw(index, first_corner_of(clusters(index)), clusters(index).triangle_count);
}
