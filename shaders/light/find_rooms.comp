// Sorts the corners of each voxel into rooms, which walls divide, and finds those at which the level ends.
// Variants: RAY_QUERY
#version 460
#include "light/sites.glsl"
#include "scene/hit.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A bit for each corner on the low side of each axis.
const uvec3 LOW_CORNERS = uvec3(0x55u, 0x33u, 0x0fu);
// The longest way along the edges of a cube that passes no corner twice.
const uint LONGEST_WAY = 7u;

// Of a site: a bit for each axis along which the way to the next is clear; whether it is outside all solids; and whether
// a brick beside it is missing.
const BitField CLEAR_EDGES = BitField(0u, 3u);
const BitField IS_FREE = BitField(3u, 1u);
const BitField IS_OUTER = BitField(4u, 1u);

shared uint findings[BRICK_SITES];

uint look_around(uint site) {
    uint found = 0u;
    for (uint corner = 0u; corner < CORNERS; corner++) {
        found |= as_field(uint(neighbour_slots[holder_of(site_place(site) - ivec3(corner_step(corner)))] == NONE), IS_OUTER);
    }
    uint slot = neighbour_slots[holder_of(site_place(site))];
    [[dont_flatten]] if (slot != NONE) {
        if (irradiance_probes[slot * BRICK_PROBES + probe_index(site_place(site))].is_buried != 0u) return found;
    }
    [[dont_unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        vec3 origin = probe_position(own_level(), 4 * own_brick.place + site_place(rematerialize(site)));
        if (trace(indirect_ray(origin, vec3(corner_step(1u << axis)), own_spacing(), INSTANCE_STATIC), ANY_HIT).instance == NONE) found |= 1u << axis;
    }
    return found | as_field(1u, IS_FREE);
}

void sort_corners(uint site) {
    uvec3 first = uvec3(site_place(site));
    uint free = 0u;
    uint outer = 0u;
    // For each axis, a bit for each corner whose edge along it is clear.
    uvec3 clear = uvec3(0u);
    for (uint corner = 0u; corner < CORNERS; corner++) {
        uint found = findings[site_index(min(first + corner_step(corner), 4u))];
        free |= field_of(found, IS_FREE) << corner;
        outer |= field_of(found, IS_OUTER) << corner;
        clear |= corner_step(field_of(found, CLEAR_EDGES)) << corner;
    }
    clear &= LOW_CORNERS;

    uvec2 rooms = uvec2(0u);
    [[dont_unroll]] for (uint corner = 0u; corner < CORNERS; corner++) {
        uint room = free & 1u << corner;
        [[dont_unroll]] for (uint step = 0u; step < LONGEST_WAY; step++) {
            const uvec3 TO_NEXT = uvec3(1u, 2u, 4u);
            uvec3 reached = (room & clear) << TO_NEXT | uvec3(room) >> TO_NEXT & clear;
            room |= (reached.x | reached.y | reached.z) & free;
        }
        rooms |= uvec2(corner < 4u, corner >= 4u) * as_field(room, BitField(8u * (corner % 4u), 8u));
    }
    OWN_SITE(site).rooms = rooms;
    OWN_SITE(site).outer_corners = outer;
}

void main() {
    find_neighbours(NEIGHBOURS_AT_A_LEVEL, STAGE_LINKED);
    [[dont_unroll]] for (uint site = IN_GROUP; site < SITES_IN_USE; site += GROUP_SIZE) findings[site] = look_around(site);
    barrier();
    [[dont_unroll]] for (uint site = IN_GROUP; site < SITES_IN_USE; site += GROUP_SIZE) sort_corners(site);
}
