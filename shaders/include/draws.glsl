// The clusters that culling has marked, and the indirect draws that come of them.
#ifndef DRAWS_GLSL
#define DRAWS_GLSL
#include "batch.glsl"
#include "scene.glsl"
#include "work.glsl"

// Each class has a run of `scene.cluster_count` draws.
buffer DrawBlock { DrawIndexed draws[]; };
buffer DrawMarkBlock {
    uint draw_counts[MARK_SETS * CLASS_COUNT];
    uint marks[];
};
// For each marked cluster, a bit for each view that may see it.
buffer ClusterViewBlock { uint cluster_views[]; };
#include "stable_list.glsl"

uint class_of(uint instance) {
    uint flags = instances(instance).flags;
    if ((flags & INSTANCE_CUTOUT) != 0u) return CLASS_CUTOUT;
    if ((flags & INSTANCE_TWO_SIDED) != 0u) return CLASS_TWO_SIDED;
    return (flags & INSTANCE_MIRRORED) != 0u ? CLASS_MIRRORED : CLASS_SOLID;
}

uint list_of(uint draw_class) { return batch.number % MARK_SETS * CLASS_COUNT + draw_class; }

uint first_item_of(uint draw_class) { return list_of(draw_class) * in_whole_blocks(scene.cluster_count); }

#endif
