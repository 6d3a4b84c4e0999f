// The drum: twelve upright sides around the vertical, each cut into seven rings by latitude, and a cap at each end.
// src/probe/drum.rs lays out the same sides. Lookups work them out again, which costs less than reading them.
#include "common/probe_table.glsl"

const float SIN_30 = 0.5;
const float COS_30 = 0.8660254;
const float TAN_15 = 0.26794919;

// As a Side, in the lattice's own axes.
struct SideFrame {
    uint index;
    mat3 axes;
    vec2 density;
    vec2 middle;
    vec2 size;
};

// Sectors count from +X toward +Z. `level` and `forward` are the x and z of a direction and of its sector's.
uint sector_toward(vec2 level, out vec2 forward) {
    vec2 reach = abs(level);
    bvec3 is_past = greaterThan(reach.yyy * vec3(1.0, 1.0, TAN_15), reach.xxx * vec3(TAN_15, 1.0, 1.0));
    forward = is_past.z ? vec2(0.0, 1.0) : is_past.y ? vec2(SIN_30, COS_30) : is_past.x ? vec2(COS_30, SIN_30) : vec2(1.0, 0.0);
    forward = mix(forward, -forward, lessThan(level, vec2(0.0)));
    uint sector = uint(is_past.x) + uint(is_past.y) + uint(is_past.z);
    sector = level.x < 0.0 ? DRUM_SECTORS / 2u - sector : sector;
    return level.y < 0.0 && sector > 0u ? DRUM_SECTORS - sector : sector;
}

// A cap is a square, of which it has the texels whose centres lie within the rim of the last ring. The rest of that
// polygon goes to the ring's last row, so that the seam has no slivers.
bool is_within_rim(vec2 cap_point) {
    vec2 reach = abs(cap_point);
    return max(max(reach.x, reach.y), max(dot(reach, vec2(COS_30, SIN_30)), dot(reach, vec2(SIN_30, COS_30)))) * table.cap.start <= 1.0;
}

// The texel that a point of a side's own space lies in.
vec2 place_on(SideFrame side, vec3 local) {
    return floor(clamp(local.xy * side.density / max(local.z, 1e-30) + side.middle, vec2(0.0), side.size - 1.0));
}

vec2 center_of(SideFrame side, vec2 place) { return (place + 0.5 - side.middle) / side.density; }

SideFrame drum_cap(bool is_up) {
    float s = is_up ? 1.0 : -1.0;
    vec2 size = vec2(table.cap.columns);
    return SideFrame(DRUM_SECTORS * DRUM_RINGS + uint(!is_up), mat3(1.0, 0.0, 0.0, 0.0, 0.0, -s, 0.0, s, 0.0), vec2(table.cap.density), 0.5 * size, size);
}

SideFrame drum_side_toward(vec3 direction) {
    vec2 forward;
    uint sector = sector_toward(direction.xz, forward);
    float ahead = dot(direction.xz, forward);
    bool is_up = direction.y > 0.0;
    [[dont_flatten]] if (abs(direction.y) > table.cap.start * ahead) {
        SideFrame cap = drum_cap(is_up);
        if (is_within_rim(center_of(cap, place_on(cap, direction * cap.axes)))) return cap;
    }
    uint from_equator = 0u;
    DrumBand band = table.bands[0];
    [[unroll]] for (uint next = 1u; next < DRUM_BANDS; next++) {
        [[flatten]] if (abs(direction.y) > table.bands[next].start * ahead) {
            from_equator = next;
            band = table.bands[next];
        }
    }
    uint ring = is_up ? DRUM_BANDS - 1u - from_equator : DRUM_BANDS - 1u + from_equator;
    float horizon = is_up ? band.rows + band.start * band.density : -band.start * band.density;
    return SideFrame(ring * DRUM_SECTORS + sector, mat3(-forward.y, 0.0, forward.x, 0.0, -1.0, 0.0, forward.x, 0.0, forward.y),
                    vec2(band.columns * (0.5 / TAN_15), band.density), vec2(0.5 * band.columns, horizon), vec2(band.columns, band.rows));
}
