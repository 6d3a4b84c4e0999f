// Fits one level of the deformed meshes' BVHs around their new vertices. Levels run from the leaves up, and go by the
// size of a node's subtree, so that a deep tree needs few of them, and few barriers.
#version 460
#define WRITES_SCENE
#include "common/work.glsl"
#include "scene/scene.glsl"

layout(local_size_x = GROUP_SIZE) in;

struct RefitLevel {
    uint first;
    uint count;
    // Earlier levels have fitted the subtrees of up to so many nodes.
    uint fitted_size;
};

// One workgroup's nodes: a run of `refit_order`.
struct RefitJob {
    uint first;
    uint count;
    uint instance;
};

layout(push_constant) uniform RefitLevelBlock { RefitLevel level; };
buffer RefitJobBlock { RefitJob refit_jobs[]; };
// For each mesh, its nodes by their level, counted from its first node.
buffer RefitOrderBlock { uint refit_order[]; };

void main() {
    if (GROUP_INDEX >= level.count) return;
    RefitJob job = refit_jobs[level.first + GROUP_INDEX];
    if (IN_GROUP >= job.count || instances(job.instance).end_node == 0u) return;
    uint node = instances(job.instance).first_node + refit_order[job.first + IN_GROUP];
    uint leaf = bvh(node).leaf;
    vec3 low = vec3(1e38);
    vec3 high = -low;
    uint end = bvh(node).skip;
    for (uint below = node + 1u; below < end;) {
        uint after = bvh(below).skip;
        bool is_fitted = after - below <= level.fitted_size;
        if (is_fitted) {
            low = min(low, bvh(below).min);
            high = max(high, bvh(below).max);
        }
        below = is_fitted ? after : below + 1u;
    }
    for (uint triangle = 0u; triangle < field_of(leaf, LEAF_COUNT); triangle++) {
        uvec3 corners = corners_of(job.instance, field_of(leaf, LEAF_FIRST) + triangle);
        for (uint corner = 0u; corner < 3u; corner++) {
            low = min(low, position_of(corners[corner]));
            high = max(high, position_of(corners[corner]));
        }
    }
    bvh(node).min = low;
    bvh(node).max = high;
}
