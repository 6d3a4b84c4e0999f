// The clusters that culling has marked, and the indirect draws that are made from them.
#include "common/work.glsl"
#include "scene/batch.glsl"
#include "scene/scene.glsl"

// Each class of each batch of a round has a run of `scene.cluster_count` draws.
buffer DrawBlock { DrawIndexed draws[]; };
// Both arrays have a run for each class of each mark set.
buffer DrawCountBlock {
    uint draw_counts[MARK_SETS * CLASS_COUNT];
    uint marks[];
};
// For each batch of a round and each cluster, a bit for each view that may see it.
buffer ClusterViewBlock { uint cluster_views[]; };
#include "common/stable_list.glsl"

uint views_index(uint cluster) { return batch.place_in_round * scene.cluster_count + cluster; }

bool is_of_layers() { return batch.kinds == INSTANCE_TRANSLUCENT; }

uint class_of(Cluster cluster) {
    if (cluster.first_triangle >= instances(cluster.instance).first_wire) return CLASS_WIRE;
    uint flags = instances(cluster.instance).flags;
    if ((flags & INSTANCE_CUTOUT) != 0u) return CLASS_CUTOUT;
    return (flags & INSTANCE_TWO_SIDED) != 0u ? CLASS_TWO_SIDED : (flags & INSTANCE_MIRRORED) != 0u ? CLASS_MIRRORED : CLASS_SOLID;
}

uint run_of(uint draw_class) { return batch.number % MARK_SETS * CLASS_COUNT + draw_class; }

uint first_item_of(uint draw_class) { return run_of(draw_class) * in_whole_blocks(scene.cluster_count); }
