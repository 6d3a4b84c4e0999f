// One group per outgoing tile in view: keeps the quads with a corner that has not been handed over, and lists the
// tile if there are any. They overlap the incoming quads a little, and lose there by their rank.
#version 460
#include "handover.glsl"
#include "quad.glsl"
#include "tile_lists.glsl"

layout(local_size_x = TILE_TEXELS) in;

shared uint kept[2];

bool is_kept(Quad quad) {
    uint shells = deciding_shells();
    bool is_held;
    uint corner = 0u;
    [[dont_unroll]] do {
        vec3 offset = from_side(corner_in_side(quad, corner++), quad.side);
        is_held = is_held_back(shell_at(0u, shells, quad.origin, offset), quad.origin, offset);
    } while (corner < 4u && !is_held);
    return is_held;
}

void main() {
    if (GROUP_INDEX >= tile_work.contested.count) return;
    uint job = tile_jobs[GROUP_INDEX].contested;
    uint page = page_of_job(job);
    uint texel = gl_LocalInvocationIndex;
    if (texel < 2u) kept[texel] = 0u;
    barrier();
    if (has_texel(tiles[page].occupied, texel) && is_kept(quad_of(job, texel))) atomicOr(kept[texel / 32u], 1u << texel % 32u);
    barrier();
    if (texel == 0u && (kept[0] | kept[1]) != 0u) {
        list_for_shading(job, page, tiles[page].needs);
        list_for_drawing(job, page, tile_jobs[GROUP_INDEX].contested_face, uvec2(kept[0], kept[1]));
    }
}
