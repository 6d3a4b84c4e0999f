// One thread per tile: updates its dirty flags, and if it is in view, lists it for shading and
// for drawing.
#version 460
#include "common/dirty.glsl"
#include "common/handover.glsl"
#include "common/hash.glsl"
#include "cull/tile_lists.glsl"
#include "visibility/depth_blocks.glsl"

layout(local_size_x = TILE_TEXELS) in;

// How far beyond a tile its texels may show, in texels: a hole takes the texel beside it, and the paper's quads swell.
const float TILE_MARGIN = 1.5;
// A tile is occluded only by what is this many texel widths in front of it.
const float OCCLUDER_MARGIN = 2.0;

// The rectangle of a tile on its side at depth 1, with the margin.
vec4 extent_of(uint side, uvec2 tile) {
    return vec4(side_point(side, vec2(tile * TILE_SIZE) - TILE_MARGIN), side_point(side, vec2((tile + 1u) * TILE_SIZE) + TILE_MARGIN));
}

vec3 corner_of_bounds(vec4 extent, vec2 depths, uint corner) {
    return in_side(mix(extent.xy, extent.zw, bvec2(corner & 1u, corner & 2u)), corner < 4u ? depths.x : depths.y);
}

// A bit for each side of the frustum that a point of clip space is outside of. A convex shape is out
// of view when its corners share a bit.
uint outside_bits(vec4 clip) {
    return uint(clip.x > clip.w) | uint(-clip.x > clip.w) << 1u | uint(clip.y > clip.w) << 2u |
           uint(-clip.y > clip.w) << 3u | uint(clip.w <= 0.0) << 4u;
}

bool is_in_view(Probe probe, Face face, vec4 extent, vec2 depths) {
    mat3 axes = axes_of(face.side);
    uint outside = NONE;
    ScreenBox on_screen = NO_SCREEN_BOX;
    [[dont_unroll]] for (uint corner = 0u; corner < 8u; corner++) {
        vec4 clip = to_clip(probe.origin - view.eye + axes * corner_of_bounds(extent, depths, corner));
        outside &= outside_bits(clip);
        take_in(on_screen, clip);
    }
    bool may_be_occluded = (table.flags & TABLE_CULLS_OCCLUDED) != 0u && face.probe != table.sky_probe;
    return outside == 0u && !(may_be_occluded && is_occluded(on_screen, OCCLUDER_MARGIN * texel_width()));
}

const uint HANDED_NONE = 0u;
// Also used when the corners cannot decide.
const uint HANDED_SOME = 1u;
const uint HANDED_ALL = 2u;

// How much of an outgoing tile's surface has been handed over. Within one side of a shell, or one ring of a
// drum, diagonals rise steadily across and down, so there its corners tell.
uint handed_over_of(ProbeSet set, Probe probe, Face face, vec4 extent, vec2 depths) {
    mat3 axes = axes_of(face.side);
    uint shells = 0u;
    // Of the incoming tiles: the side or the ring, and what their column and their row add to their diagonal.
    uvec3 least = uvec3(NONE);
    uvec3 most = uvec3(0u);
    [[dont_unroll]] for (uint corner = 0u; corner < 8u; corner++) {
        vec3 offset = axes * corner_of_bounds(extent, depths, corner);
        uint shell = deciding_shell_at(set, probe.origin, offset);
        shells |= 1u << shell;
        Texel texel = incoming_texel(set, shell, probe.origin, offset);
        uvec2 tile = uvec2(texel.place) / TILE_SIZE;
        uvec3 parts = uvec3(IS_DRUM ? side_in_probe(texel.side) / DRUM_SECTORS : texel.side, diagonal_of(texel.side, uvec2(tile.x, 0u)), tile.y);
        least = min(least, parts);
        most = max(most, parts);
    }
    if (bitCount(shells) > 1) return HANDED_SOME;
    if (shells >> set.changing_shells != 0u) return HANDED_ALL;

    uint first = least.y + least.z;
    uint last = most.y + most.z;
    if (least.x != most.x || first / set.band_tiles != last / set.band_tiles) return HANDED_SOME;
    return texels_handed_over(set, last) == TILE_TEXELS ? HANDED_ALL : texels_handed_over(set, first) == 0u ? HANDED_NONE : HANDED_SOME;
}

SideBox box_of(Probe probe, Face face, vec4 extent, Tile tile) {
    return SideBox(probe.origin, axes_of(face.side), min(in_side(extent.xy, tile.nearest), in_side(extent.xy, tile.farthest)),
                   max(in_side(extent.zw, tile.nearest), in_side(extent.zw, tile.farthest)));
}

// Whether the box, grown to twice its size, meets a border between two shells whose winner is being handed over.
bool is_at_changing_border(ProbeSet set, SideBox box) {
    vec3 center = box.axes * (0.5 * (box.low + box.high));
    bool meets = false;
    [[dont_unroll]] for (uint level = set.current.first + 1u; level < set.current.end; level++) {
        uint probe = set.current.base + level;
        vec3 reach = vec3(0.0);
        [[unroll]] for (uint axis = 0u; axis < 3u; axis++) reach += abs(to_frame(box.axes[axis], probe)) * (box.high[axis] - box.low[axis]);
        vec3 apart = abs(to_frame(box.origin - probes(probe).origin + center, probe));
        float radius = probes(probe).inner_radius;
        bool is_crossed = chebyshev(max(apart - reach, 0.0)) < radius && chebyshev(apart + reach) >= radius;
        meets = meets || (is_crossed && (is_winning_shell(level) ? level : level - 1u) < set.changing_shells);
    }
    return meets;
}

// A turning sun is traced again every SUN_STEPS, each tile at its own moment. A sun at rest is always exact.
bool has_sun_turned(Tile tile, uint index) {
    if ((lighting.flags & LIGHTING_SUN_AT_REST) != 0u) return tile.sun_travel != lighting.sun_travel;
    uint phase = hash(index) % SUN_STEPS;
    return (tile.sun_travel + phase) / SUN_STEPS != (lighting.sun_travel + phase) / SUN_STEPS;
}

// An orthographic view sees only the sky's first texel.
void cull_sky_tile(Face face, uint address, vec4 extent) {
    uint page = page_in_run(face, tile_at(address));
    tiles[page].address = address;
    if ((face.flags & FACE_STALE) != 0u) tiles[page].dirty = DIRTY_DAYLIGHT;
    if (tiles[page].dirty == 0u) return;
    if (IS_PLANE ? page == table.first_sky_tile : is_in_view(probes(face.probe), face, extent, vec2(1.0))) list_for_shading(page, DIRTY_DAYLIGHT, 0u);
}

void main() {
    uint address = own_address();
    if (address == NONE) return;
    Face face = face_at(address);
    uvec2 on_side = uvec2(face.corner) / TILE_SIZE + tile_at(address);
    vec4 extent = extent_of(face.side, on_side);
    if (face.probe == table.sky_probe) {
        cull_sky_tile(face, address, extent);
        return;
    }
    uint page = page_of(face, tile_at(address));
    if (!is_tile(page)) return;
    Tile tile = tiles[page];
    if (tile.occupied == uvec2(0u)) return;

    Probe probe = probes(face.probe);
    SideBox box = box_of(probe, face, extent, tile);
    bool is_whole = (probe.flags & PROBE_SHADED_WHOLE) != 0u;
    uint dirty = tile.dirty;
    // It has waited since a frame in which something moved, and that is no longer known.
    if ((dirty & DIRTY_DYNAMIC_REFLECTION) != 0u) dirty |= DIRTY_REFLECTED_SURFACE;
    uint maybe_dirty = 0u;
    if (!is_whole || lighting.dirty_everywhere == DIRTY_ALL) {
        dirty |= (face.flags & FACE_STALE) != 0u ? DIRTY_ALL : dirty_from_lights(box, has_bit(tile.flags, TILE_HAS_SMOOTH_TEXELS));
        vec3 center = box.origin + box.axes * (0.5 * (box.low + box.high));
        maybe_dirty = dirty_from_casters(DIRTY_SHADOWS & ~dirty, center, 0.5 * distance(box.low, box.high));
    }

    ProbeSet set = probe_set_of(probe.mover);
    uvec2 drawn = tile.occupied;
    if ((probe.flags & PROBE_INCOMING) != 0u) drawn &= first_texels(texels_handed_over(set, diagonal_of(face.side, on_side)));
    bool is_seen = (probe.flags & PROBE_SHOWN) != 0u && drawn != uvec2(0u) && is_in_view(probe, face, extent, vec2(tile.nearest, tile.farthest));
    if (is_seen && !is_whole && has_sun_turned(tile, dense_index(side_in_probe(face.side), on_side))) dirty |= DIRTY_SUN_SHADOW;
    // A later frame will not know this one's casters, so a tile that waits must assume the worst.
    tiles[page].dirty = dirty | maybe_dirty;
    tiles[page].address = address;
    tiles[page].flags = with_field(tile.flags, TILE_IS_SHOWN, 0u);

    bool is_outgoing = is_seen && (probe.flags & PROBE_OUTGOING) != 0u;
    bool may_lose = is_seen && (probe.flags & PROBE_INCOMING) != 0u && !is_winning_shell(probe.shell);
    bool is_at_border = (is_outgoing || may_lose) && is_at_changing_border(set, box);
    uint handed = HANDED_NONE;
    if (is_outgoing) handed = handed_over_of(set, probe, face, extent, vec2(tile.nearest, tile.farthest));
    if (handed == HANDED_SOME || (is_at_border && (may_lose || handed == HANDED_ALL))) {
        uint entry;
        APPEND(tile_work.contested, 1u, entry);
        tile_lists[entry].contested = as_field(page, CONTESTED_PAGE) | as_field(uint(is_at_border), CONTESTED_IS_AT_BORDER);
        tiles[page].drawn = drawn;
        return;
    }
    if (handed == HANDED_ALL) return;
    if (is_seen || is_whole) list_for_shading(page, dirty, maybe_dirty);
    if (is_seen && probe.quad_rule != QUADS_NONE) list_for_drawing(page, address, drawn);
}
