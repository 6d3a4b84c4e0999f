// Sorts the corners of each voxel into rooms, which walls divide, and computes how open each probe is.
#version 460
#include "light/bake.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A probe is inside a solid if more than this share of its rays meet a back. Under a lone one-sided roof, half may.
const float BURIED_SHARE = 0.7;

// A bit for each corner on the low side of each axis.
const uvec3 LOW_CORNERS = uvec3(0x55u, 0x33u, 0x0fu);
// The longest way along the edges of a cube that passes no corner twice.
const uint LONGEST_WAY = 7u;

uvec2 rooms_of(uvec3 first) {
    uint free = 0u;
    // For each axis, a bit for each corner whose edge along it is clear.
    uvec3 clear = uvec3(0u);
    for (uint corner = 0u; corner < CORNERS; corner++) {
        uint probe = probe_index(min(first + corner_step(corner), volume.size - 1u));
        free |= uint(float(probe_tallies[probe].backs) <= BURIED_SHARE * float(2u * volume.ray_pairs)) << corner;
        clear |= corner_step(probe_tallies[probe].clear_edges) << corner;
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
    return rooms;
}

uint openness_of(uint probe, uint is_negative) {
    vec3 sums;
    for (uint axis = 0u; axis < 3u; axis++) sums[axis] = float(probe_tallies[probe].openness[2u * axis + is_negative]);
    return pack_bytes(sums * volume.ray_weights / OPENNESS_STEPS);
}

void main() {
    uint probe = THREAD_INDEX;
    if (probe >= volume.probe_count) return;
    irradiance_probes[probe] = IrradianceProbe(rooms_of(probe_place(probe)), uvec2(openness_of(probe, 0u), openness_of(probe, 1u)));
}
