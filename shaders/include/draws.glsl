// The clusters that culling has marked, and the indirect draws that come of them.
#ifndef DRAWS_GLSL
#define DRAWS_GLSL
#include "batch.glsl"
#include "scene.glsl"
#include "work.glsl"

// What one draw of the scene counts.
struct DrawWork {
    // A group for each marked cluster.
    WorkList marked;
    // Of `scene.kept_corners`.
    uint corners_taken;
    uint draw_counts[CLASS_COUNT];
};

struct ClusterJobs {
    // On the cluster with this index, if it is marked: the two fields below.
    uint verdict;
    // An entry of the list of marked clusters.
    uint marked;
};

// A bit for each view that may see it, and the class that it is drawn in.
const BitField VERDICT_VIEWS = BitField(0u, MAX_VIEWS);
const BitField VERDICT_CLASS = BitField(MAX_VIEWS, 2u);

// Each class has a run of `scene.cluster_count` draws.
buffer DrawBlock { DrawIndexed draws[]; };
buffer DrawWorkBlock {
    DrawWork draw_work[MARK_SETS];
    uint marks[];
};
buffer ClusterJobBlock { ClusterJobs cluster_jobs[]; };
buffer TriangleCountBlock { uint triangle_count; };
#include "stable_list.glsl"

#define OWN_WORK draw_work[batch.number % MARK_SETS]

uint first_item_of(uint draw_class) { return (batch.number % MARK_SETS * CLASS_COUNT + draw_class) * in_whole_blocks(scene.cluster_count); }

// Where a cluster's own corners start.
uint first_corner_of(Cluster cluster) { return instances(cluster.instance).first_index + 3u * cluster.first_triangle; }

void write_draw(uint cluster, uint first_corner, uint triangles) {
    uint verdict = cluster_jobs[cluster].verdict;
    uint views = field_of(verdict, VERDICT_VIEWS);
    uint draw_class = field_of(verdict, VERDICT_CLASS);
    uint first = first_item_of(draw_class);
    atomicAdd(triangle_count, triangles * uint(bitCount(views)));
    draws[draw_class * scene.cluster_count + marked_before(first + cluster, first)] =
        DrawIndexed(3u * triangles, 1u, first_corner, 0u, as_field(cluster, DRAW_CLUSTER) | as_field(views, DRAW_VIEWS));
}

#endif
