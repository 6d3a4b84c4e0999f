// One group per contested tile: decides which of its quads are drawn, and lists the tile if any are.
//
// An outgoing quad stays while it has a corner that has not been handed over. It overlaps the incoming quads a little,
// and loses there by its rank. Where two shells overlap, the loser's quads wait for the winner's, or a point would show
// first one and then the other.
#version 460
#include "handover.glsl"
#include "quad.glsl"
#include "tile_lists.glsl"

layout(local_size_x = TILE_TEXELS) in;

// An incoming quad waits if a border is within this many texels of its centre, since the winner's quads reach across it.
// An outgoing quad must outlast all those that it overlaps.
const float INCOMING_REACH = 2.0;
const float OUTGOING_REACH = 3.5;

shared uint kept[2];

// A bit for each shell that has a corner of a quad. Corners are measured from `origin`.
uint shells_under(vec3 origin, mat4x3 corners) {
    uint shells = 0u;
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) shells |= 1u << shell_at(0u, deciding_shells(), origin, corners[corner]);
    return shells;
}

// A quad across a border may lie on any texel of either shell between its corners.
bool has_corner_held_back(vec3 origin, mat4x3 corners) {
    uint shells = shells_under(origin, corners);
    bool is_held = false;
    [[dont_unroll]] do {
        uint shell = uint(findLSB(shells));
        shells &= shells - 1u;
        [[unroll]] for (uint corner = 0u; corner < 4u; corner++) is_held = is_held_back(shell, origin, corners[corner]) || is_held;
    } while (shells != 0u && !is_held);
    return is_held;
}

bool waits_for_winner(vec3 origin, mat4x3 corners, float reach) {
    vec3 center = corners * vec4(0.25);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) corners[corner] = mix(center, corners[corner], 2.0 * reach);
    uint shells = shells_under(origin, corners);
    uint winner = winner_beyond(uint(findLSB(shells)));
    [[dont_flatten]] if (bitCount(shells) == 1 || winner >= table.changing_shells) return false;
    TexelSpan span = NO_TEXEL_SPAN;
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) take_in(span, winner, origin, corners[corner]);
    return handed_over_in(span) != HANDED_ALL;
}

bool is_drawn(uint job, uint texel, bool is_at_border) {
    Quad quad = quad_of(job, texel);
    mat4x3 corners;
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) corners[corner] = from_side(corner_in_side(quad, corner), quad.side);
    bool is_outgoing = (table.probes[field_of(job, JOB_PROBE)].flags & PROBE_OUTGOING) != 0u;
    [[dont_flatten]] if (is_outgoing) {
        if (has_corner_held_back(quad.origin, corners)) return true;
    }
    bool waits = false;
    [[dont_flatten]] if (is_at_border) waits = waits_for_winner(quad.origin, corners, is_outgoing ? OUTGOING_REACH : INCOMING_REACH);
    return waits == is_outgoing;
}

void main() {
    if (GROUP_INDEX >= tile_work.contested.count) return;
    uint job = tile_jobs[GROUP_INDEX].contested;
    uint contest = tile_jobs[GROUP_INDEX].contest;
    uint page = page_of_job(job);
    uint texel = gl_LocalInvocationIndex;
    if (texel < 2u) kept[texel] = 0u;
    barrier();
    if (has_texel(tiles[page].drawn, texel) && is_drawn(job, texel, field_of(contest, CONTEST_IS_AT_BORDER) != 0u)) {
        atomicOr(kept[texel / 32u], 1u << texel % 32u);
    }
    barrier();
    if (texel == 0u && (kept[0] | kept[1]) != 0u) {
        list_for_shading(job, page, tiles[page].needs);
        list_for_drawing(job, page, field_of(contest, CONTEST_FACE), uvec2(kept[0], kept[1]));
    }
}
