// The lists of tiles that `cull` fills and `splat` draws. An entry is a tile's page.
#include "common/texels.glsl"
#include "common/view.glsl"

struct TileWork {
    // For the compute rasterizer: tiles whose quads are small on screen, and those whose flat runs are.
    WorkList small_quads;
    WorkList small_runs;
    WorkList hardware_quads;
    // Tiles of a handover whose quads must be judged one by one.
    WorkList contested;
    DrawIndexed instanced_draw;
    // Each instance has the quads of TILE_TEXELS flat runs.
    DrawIndexed flat_draw;
    uint flat_count;
    uint quad_count;
};

// The lists are interleaved, so that none needs to know the capacity of another.
struct TileEntries {
    uint small_quads;
    uint small_run;
    uint hardware_quads;
    uint flat_run;
    uint contested;
    uint is_at_border;
};

buffer TileWorkBlock {
    TileWork tile_work;
    TileEntries tile_lists[];
};

// Converts a point from the own space of a probe's side to the camera's clip space.
vec4 side_to_clip(vec3 origin, uint side, vec3 local) { return to_clip(origin - view.eye + from_side(local, side)); }
