// Lists that one pass fills and the next consumes through an indirect dispatch.
#include "common/constants.glsl"

// Starts with the arguments of an indirect dispatch, which stay 0 while the list is empty.
struct WorkList {
    uint groups_x;
    uint groups_y;
    uint groups_z;
    uint count;
};

struct DrawIndexed {
    uint index_count;
    uint instance_count;
    uint first_index;
    uint vertex_offset;
    uint first_instance;
};

// These two are macros, because atomics need the buffer's own name. The first grows a list's dispatch to take in a group.
// Every group of a list comes through it, so only those of the first row and the first column need an atomic.
#define COVER_GROUP(list, group) { \
    if ((group) % DISPATCH_HEIGHT == 0u) atomicMax(list.groups_x, (group) / DISPATCH_HEIGHT + 1u); \
    if ((group) < DISPATCH_HEIGHT) atomicMax(list.groups_y, (group) + 1u); \
    if ((group) == 0u) list.groups_z = 1u; \
}

// Grows a list by one item and sets `place` to its index.
#define APPEND(list, items_per_group, place) { \
    place = atomicAdd(list.count, 1u); \
    if (place % (items_per_group) == 0u) COVER_GROUP(list, place / (items_per_group)) \
}

// Every workgroup is one-dimensional.
#define IN_GROUP gl_LocalInvocationID.x
#define GROUP_INDEX (gl_WorkGroupID.x * DISPATCH_HEIGHT + gl_WorkGroupID.y)
#define THREAD_INDEX (GROUP_INDEX * GROUP_SIZE + IN_GROUP)
// In a dispatch over a grid, of which each group takes a tile.
#define GRID_PLACE (gl_WorkGroupID.xy * TILE_SIZE + place_in_tile(IN_GROUP))
