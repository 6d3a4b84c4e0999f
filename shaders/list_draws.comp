// Writes an indirect draw for each marked cluster.
#version 460
#include "batch.glsl"
#include "draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer TriangleCountBlock { uint triangle_count; };

void main() {
    if (THREAD_INDEX >= scene.cluster_count) return;
    Cluster cluster = clusters(THREAD_INDEX);
    if (cluster.instance == NONE) return;
    uint draw_class = class_of(cluster.instance);
    uint first = first_item_of(draw_class);
    if (!is_marked(first + THREAD_INDEX)) return;
    uint views = cluster_views[THREAD_INDEX];
    atomicAdd(triangle_count, cluster.triangle_count * uint(bitCount(views)));
    draws[draw_class * scene.cluster_count + marked_before(first + THREAD_INDEX, first)] =
        DrawIndexed(3u * cluster.triangle_count, 1u, instances(cluster.instance).first_index + 3u * cluster.first_triangle,
                    0u, as_field(THREAD_INDEX, DRAW_CLUSTER) | as_field(views, DRAW_VIEWS));
}
