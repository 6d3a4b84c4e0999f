// Writes an indirect draw for each marked cluster.
#version 460
#include "batch.glsl"
#include "draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer TriangleCountBlock { uint triangle_count; };

void main() {
    if (THREAD_INDEX >= scene.cluster_count) return;
    // The verdict on a cluster that is not marked is an old one, or anything.
    uint draw_class = field_of(verdicts[THREAD_INDEX], VERDICT_CLASS);
    uint first = first_item_of(draw_class);
    if (!is_marked(first + THREAD_INDEX)) return;
    Cluster cluster = clusters(THREAD_INDEX);
    uint views = field_of(verdicts[THREAD_INDEX], VERDICT_VIEWS);
    atomicAdd(triangle_count, cluster.triangle_count * uint(bitCount(views)));
    draws[draw_class * scene.cluster_count + marked_before(first + THREAD_INDEX, first)] =
        DrawIndexed(3u * cluster.triangle_count, 1u, instances(cluster.instance).first_index + 3u * cluster.first_triangle,
                    0u, as_field(THREAD_INDEX, DRAW_CLUSTER) | as_field(views, DRAW_VIEWS));
}
