// The sizes of the scene, and the addresses of its arrays.
#include "common/array.glsl"

struct SceneAddresses {
    uvec2 positions;
    uvec2 attributes;
    uvec2 indices;
    uvec2 bvh;
    uvec2 instances;
    uvec2 materials;
    uvec2 lights;
    uvec2 light_index;
    uvec2 extras;
    uvec2 clusters;
};

struct SceneInfo {
    SceneAddresses addresses;
    // The top-level BVH: nodes of static instances run from x to y, and of dynamic ones from y to z.
    uvec3 bvh_ranges;
    uint cluster_count;
    uint light_nodes;
    uint light_count;
    uint padding;
    // See rematerialize.glsl.
    uint zero;
};

uniform SceneBlock { SceneInfo scene; };

#define SCENE_ITEM(name, index) ITEM_AT(scene.addresses.name, name, index)
