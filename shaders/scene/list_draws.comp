// Writes an indirect draw for each marked cluster, in the order of the clusters.
#version 460
#define PLACE_IN_ROUND gl_WorkGroupID.z
#include "scene/draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer TriangleCountBlock { uint triangle_count; };

void main() {
    if (THREAD_INDEX >= scene.cluster_count) return;
    uint views = cluster_views[views_index(THREAD_INDEX)];
    if (views == 0u) return;
    Cluster cluster = clusters(THREAD_INDEX);
    uint draw_class = class_of(cluster);
    uint first = first_item_of(draw_class);
    uint first_corner = instances(cluster.instance).first_index + 3u * cluster.first_triangle;
    DrawIndexed draw = DrawIndexed(3u * cluster.triangle_count, 1u, first_corner, 0u, as_field(THREAD_INDEX, DRAW_CLUSTER) | as_field(views, DRAW_VIEWS));
    // A layer has a quad for each triangle. See layers/pane.vert.
    uint runs = (cluster.triangle_count + TILE_TEXELS - 1u) / TILE_TEXELS;
    if (is_of_layers()) draw = DrawIndexed(6u * min(cluster.triangle_count, TILE_TEXELS), runs, 0u, THREAD_INDEX * 4u * TILE_TEXELS, 0u);
    draws[(batch.place_in_round * CLASS_COUNT + draw_class) * scene.cluster_count + marked_before(first + THREAD_INDEX, first)] = draw;
    atomicAdd(draw_counts[run_of(draw_class)], 1u);
    atomicAdd(triangle_count, cluster.triangle_count * uint(bitCount(views)));
}
