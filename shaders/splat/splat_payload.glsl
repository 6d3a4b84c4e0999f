// What a task group hands to its mesh groups: a run of tiles, whose quads they share out evenly.
#extension GL_EXT_mesh_shader : require
#include "common/constants.glsl"

// The quads of one mesh group.
#if defined(HALF_TILE) || defined(PER_VERTEX)
const uint MESH_QUADS = TILE_TEXELS / 2u;
#else
const uint MESH_QUADS = TILE_TEXELS;
#endif

struct Payload {
    uint tile_pages[TASK_TILES];
    // A bit for each quad to draw.
    uvec2 drawn[TASK_TILES];
    // How many quads the tiles before have.
    uint starts[TASK_TILES];
    uint quad_count;
};

taskPayloadSharedEXT Payload payload;
