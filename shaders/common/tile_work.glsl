// The lists of tiles that `cull` fills and `splat` draws. An entry is a tile's page.
#include "common/texels.glsl"
#include "common/view.glsl"

struct TileWork {
    // For the compute rasterizer: tiles whose quads are small on screen, and those whose flat runs are.
    WorkList small_quads;
    WorkList small_runs;
    // For the hardware rasterizer. Its groups are those of the mesh path.
    WorkList bundles;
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
    uint bundles[TILE_BUNDLES];
    uint flat_run;
    uint contested;
};

// A bundle: a tile, and which of its bundles this is.
const BitField BUNDLE_PAGE = BitField(0u, 28u);
const BitField BUNDLE_NUMBER = BitField(28u, 4u);

const BitField CONTESTED_PAGE = BitField(0u, 31u);
const BitField CONTESTED_IS_AT_BORDER = BitField(31u, 1u);

buffer TileWorkBlock {
    TileWork tile_work;
    TileEntries tile_lists[];
};
