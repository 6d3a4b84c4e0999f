// One draw of the scene: for up to MAX_VIEWS faces, or for the camera.
#include "common/constants.glsl"

struct CaptureBatch {
    // For each view, its place in the table's list of faces. With it, n pipelines serve every choice of n faces.
    uvec2 faces;
    // Only this rectangle of tiles is drawn.
    uvec2 first_tile;
    uvec2 end_tile;
    // INSTANCE_STATIC, INSTANCE_DYNAMIC or both; or for the camera's layers, INSTANCE_TRANSLUCENT.
    uint kinds;
    // Among the frame's draws of the scene, of which captures come first.
    uint number;
    // 0 to cull for the camera, or to store the faces of movers.
    uint view_count;
    uint phase;
    // The run of `mover_tiles` to store.
    uint first_mover_tile;
    uint mover_tile_count;
    // The batches of a round are culled together, drawn to layers of their own, and stored together.
    uint round;
    uint place_in_round;
    // From a face's layer to that of its wires, or 0 if there are none.
    uint to_wire_layer;
    uint padding;
};

// A dispatch over a whole round defines this, as its workgroup's place there.
#ifdef PLACE_IN_ROUND
layout(push_constant) uniform RoundBlock { uint first_batch; };
buffer BatchListBlock { CaptureBatch batches[]; };
CaptureBatch batch = batches[first_batch + PLACE_IN_ROUND];
#else
layout(push_constant) uniform BatchBlock { CaptureBatch batch; };
#endif

// `views` has a bit for each.
bool has_view(uint views, uint index) { return (views >> index & 1u) != 0u; }
