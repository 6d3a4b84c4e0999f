// What a task group hands to its mesh groups: a run of tiles, whose quads they share out evenly.
#extension GL_EXT_mesh_shader : require
#include "constants.glsl"

struct Payload {
    uint jobs[TASK_TILES];
    // A bit for each quad to draw.
    uvec2 drawn[TASK_TILES];
    // How many quads the tiles before have.
    uint starts[TASK_TILES];
    uint quad_count;
};

taskPayloadSharedEXT Payload payload;
