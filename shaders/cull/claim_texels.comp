// One group per contested tile: decides which of its quads are drawn, and lists the tile if any are.
//
// An outgoing quad stays while it has a corner that has not been handed over. It overlaps the incoming quads a little,
// and loses there by its rank. Where two shells overlap, the loser's quads wait for the winner's, or a point would show
// first one and then the other.
#version 460
#include "common/handover.glsl"
#include "cull/tile_lists.glsl"
#include "splat/quad.glsl"

layout(local_size_x = TILE_TEXELS) in;

// The winner's quads reach a texel across a border. So a quad may lie under one if it meets the border when grown this much.
const float BORDER_GROWTH = 3.0;
// An outgoing quad must outlast all the waiting ones that it overlaps.
const float OUTGOING_GROWTH = 2.0;

shared uint kept[2];

// Of this group's tile.
ProbeSet set;

// A bit for each shell that has a corner of a quad. Corners are measured from `origin`.
uint shells_under(vec3 origin, mat4x3 corners) {
    uint shells = 0u;
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) shells |= 1u << deciding_shell_at(set, origin, corners[corner]);
    return shells;
}

mat4x3 grown(mat4x3 corners, float factor) {
    vec3 center = corners * vec4(0.25);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) corners[corner] = mix(center, corners[corner], factor);
    return corners;
}

// Whether a corner lies on a texel of one of these shells that has not been handed over.
bool has_corner_held_back(uint shells, vec3 origin, mat4x3 corners) {
    bool is_held = false;
    [[dont_unroll]] for (; shells != 0u && !is_held; shells &= shells - 1u) {
        uint shell = uint(findLSB(shells));
        [[unroll]] for (uint corner = 0u; corner < 4u; corner++) is_held = is_held_back(set, shell, origin, corners[corner]) || is_held;
    }
    return is_held;
}

// Whether a quad is near a border, and has a corner on a texel of the winner that has not been handed over.
bool waits_for_winner(vec3 origin, mat4x3 corners) {
    uint shells = shells_under(origin, corners) | shells_under(origin, grown(corners, BORDER_GROWTH));
    // Near the horizon a quad may reach over a whole shell.
    uint spanned = (2u << findMSB(shells)) - (1u << findLSB(shells));
    uint winners = spanned & WINNING_SHELLS & (1u << set.changing_shells) - 1u;
    return bitCount(shells) > 1 && winners != 0u && has_corner_held_back(winners, origin, corners);
}

bool is_drawn(uint page, uint texel, bool is_at_border) {
    Quad quad = quad_of(page, texel);
    mat4x3 corners;
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) corners[corner] = from_side(corner_in_side(quad, corner), quad.side);
    bool is_outgoing = (probes(face_at(tiles[page].address).probe).flags & PROBE_OUTGOING) != 0u;
    // A quad across a border may lie on any texel of either shell between its corners.
    [[dont_flatten]] if (is_outgoing && has_corner_held_back(shells_under(quad.origin, corners), quad.origin, corners)) return true;
    [[dont_flatten]] if (!is_at_border) return false;
    return is_outgoing == waits_for_winner(quad.origin, grown(corners, is_outgoing ? OUTGOING_GROWTH : 1.0));
}

void main() {
    if (GROUP_INDEX >= tile_work.contested.count) return;
    uint entry = tile_lists[GROUP_INDEX].contested;
    uint page = field_of(entry, CONTESTED_PAGE);
    uint texel = IN_GROUP;
    set = probe_set_of(probes(face_at(tiles[page].address).probe).mover);
    if (texel < 2u) kept[texel] = 0u;
    barrier();
    if (has_texel(tiles[page].drawn, texel) && is_drawn(page, texel, has_bit(entry, CONTESTED_IS_AT_BORDER))) {
        atomicOr(kept[texel / 32u], 1u << texel % 32u);
    }
    barrier();
    if (texel == 0u && (kept[0] | kept[1]) != 0u) {
        list_for_shading(page, tiles[page].dirty, 0u);
        list_for_drawing(page, tiles[page].address, uvec2(kept[0], kept[1]));
    }
}
