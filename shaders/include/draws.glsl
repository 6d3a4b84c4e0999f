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
// For each marked cluster, a word of the two fields below.
buffer VerdictBlock { uint verdicts[]; };
#include "stable_list.glsl"

// A bit for each view that may see it, and the class that it is drawn in.
const BitField VERDICT_VIEWS = BitField(0u, MAX_VIEWS);
const BitField VERDICT_CLASS = BitField(MAX_VIEWS, 2u);

uint list_of(uint draw_class) { return batch.number % MARK_SETS * CLASS_COUNT + draw_class; }

uint first_item_of(uint draw_class) { return list_of(draw_class) * in_whole_blocks(scene.cluster_count); }

#endif
