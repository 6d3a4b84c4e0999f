// The tiles that the hardware rasterizer draws, as two stable lists: those with quads of single texels, and then
// those with a flat run of rows.
#include "common/lattice.glsl"

buffer TileMarkBlock { uint marks[]; };
#include "common/stable_list.glsl"

uint first_flat_item() { return in_whole_blocks(dense_index(MAX_FACES, uvec2(0u))); }
