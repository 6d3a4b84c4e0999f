// What a task group hands to its mesh groups: for each, a tile and a bit for every quad to draw.
#extension GL_EXT_mesh_shader : require
#include "constants.glsl"

struct Payload {
    uint jobs[TASK_TILES];
    uint drawn[2u * TASK_TILES];
};

taskPayloadSharedEXT Payload payload;
