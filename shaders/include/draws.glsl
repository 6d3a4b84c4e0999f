// The clusters that culling has marked, and the indirect draws that come of them.
#ifndef DRAWS_GLSL
#define DRAWS_GLSL
#include "batch.glsl"
#include "scene.glsl"
#include "work.glsl"

// What one draw of the scene counts.
struct DrawWork {
    // A thread for each marked cluster that is drawn whole. Its dispatch also has a group for each of the others.
    WorkList whole;
    uint sifted_count;
    // Of `scene.kept_corners`.
    uint corners_taken;
    uint draw_counts[CLASS_COUNT];
};

struct ClusterJobs {
    // On the cluster with this index, if it is marked: the three fields below.
    uint verdict;
    // An entry of the list of those that are drawn whole, and of those whose triangles are culled one by one.
    uint whole;
    uint sifted;
};

// A bit for each view that may see it, the class that it is drawn in, and whether backs may show.
const BitField VERDICT_VIEWS = BitField(0u, MAX_VIEWS);
const BitField VERDICT_CLASS = BitField(MAX_VIEWS, 2u);
const BitField VERDICT_SHOWS_BACKS = BitField(MAX_VIEWS + 2u, 1u);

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

// Each thread of the dispatch of `DrawWork.whole` calls this.
void write_whole_draw() {
    if (THREAD_INDEX >= OWN_WORK.whole.count) return;
    uint index = cluster_jobs[THREAD_INDEX].whole;
    write_draw(index, first_corner_of(clusters(index)), clusters(index).triangle_count);
}

#endif
