// Traces a pair of opposite rays from each probe, and links the probe to the patches that they meet.
// Variants: RAY_QUERY
#version 460
#include "light/links.glsl"
#include "light/patches.glsl"
#include "scene/hit.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer LinkBlock { uint links[]; };

// A hit tries the four probes in front of it, for one that it can see.
const uint OWNER_TRIES = 4u;
// An edit's box is grown by this many spacings, for rounding.
const float EDIT_MARGIN = 0.01;

// The first is the probe in whose column the point is, and the others are the nearest beside that.
ivec3 owner_place(vec3 position, uint side, uint level, uint turn) {
    vec3 place = to_cube_side(position * volume.levels[level].per_spacing - FIRST_PROBE, side);
    vec2 nearest = round(place.xy);
    vec2 beside = mix(vec2(-1.0), vec2(1.0), greaterThan(place.xy, nearest)) * vec2(turn & 1u, turn >> 1u);
    return ivec3(from_cube_side(vec3(nearest + beside, ceil(place.z + COLUMN_START)), side));
}

// A patch belongs to a probe that can see it, so none lies on both sides of a wall. The finest level of the neighbourhood
// that has the place is taken. Failing that, the surface counts as like the probe's own patch.
uint link_to_owner(vec3 position, uint side) {
    uint link = NONE;
    // The level, times OWNER_TRIES, plus the turn.
    uint attempt = own_level() * OWNER_TRIES;
    [[dont_unroll]] do {
        position = rematerialize(position);
        uint level = attempt / OWNER_TRIES;
        uint turn = attempt % OWNER_TRIES;
        ivec3 place = owner_place(position, side, level, turn);
        uint neighbour = neighbour_at(level, place >> 2);
        [[dont_flatten]] if (neighbour != NONE && find_slot(level, place >> 2, STAGE_SURVEYED) == NONE) neighbour = NONE;
        attempt = turn == 0u && neighbour == NONE ? attempt + OWNER_TRIES : turn == OWNER_TRIES - 1u ? NONE : attempt + 1u;
        [[dont_flatten]] if (neighbour != NONE) {
            link = link_to((level - own_level()) * NEIGHBOURS_AT_A_LEVEL + neighbour, side, probe_index(place));
            if (trace(indirect_ray(position, probe_position(level, place) - position, 1.0, INSTANCE_STATIC), ANY_HIT).instance != NONE) link = NONE;
        }
    } while (link == NONE && attempt < min(own_level() + NEIGHBOUR_LEVELS, VOLUME_LEVELS) * OWNER_TRIES);
    return link == NONE ? link_to(ITSELF, side, IN_GROUP) : link;
}

// Whether an edit is in the way of the ray, or between its hit and the probes that it tried.
bool is_outdated(uint link, Ray ray) {
    uint neighbour = neighbour_of_link(link);
    float spacing = volume.levels[level_of_neighbour(neighbour)].spacing;
    // A link to the probe's own patch does not tell where the hit is.
    bool is_own = neighbour == ITSELF && field_of(link, LINK_PROBE) == IN_GROUP;
    bool is_met = passes_edit(ray.origin, ray.direction, (is_own ? 1.0 + COLUMN_START : EDIT_MARGIN) * own_spacing());
    vec3 axis = cube_axis(side_of_link(link));
    float half_depth = 0.5 * (1.0 + COLUMN_START);
    vec3 center = linked_probe_position(link) - half_depth * spacing * axis;
    vec3 half_size = (mix(vec3(1.0), vec3(half_depth), abs(axis)) + EDIT_MARGIN) * spacing;
    for (uint edit = 0u, count = link == LINK_TO_SKY ? 0u : volume.edit_count; edit < count; edit++) {
        is_met = is_met || boxes_meet(center - half_size, center + half_size, volume.edits[2u * edit].xyz, volume.edits[2u * edit + 1u].xyz);
    }
    return is_met;
}

uint own_pair() { return field_of(own_job(), JOB_PART) * JOB_RAY_PAIRS + gl_WorkGroupID.y; }

Ray own_ray(uint is_backward) {
    vec3 direction = direction_of(own_pair());
    return indirect_ray(own_probe_position(rematerialize(IN_GROUP)), is_backward != 0u ? -direction : direction, ENDLESS, INSTANCE_STATIC);
}

uint trace_link(uint is_backward) {
    TriangleId id = trace(own_ray(is_backward), NEAREST_HIT);
    [[dont_flatten]] if (id.instance == NONE) return LINK_TO_SKY;
    Hit hit = hit_of(own_ray(is_backward), id);
    uint back = as_field(uint(hit.is_back && (instances(id.instance).flags & INSTANCE_TWO_SIDED) == 0u), LINK_IS_BACK);
    return rematerialize(back) | link_to_owner(lifted(hit.position, hit.normal), side_faced_by(hit.normal));
}

void main() {
    bool is_partial = has_bit(own_job(), JOB_IS_PARTIAL);
    uint word = 0u;
    if (is_partial) word = links[own_link_index(own_pair())];
    [[dont_unroll]] for (uint is_backward = 0u; is_backward < 2u; is_backward++) {
        BitField field = BitField(is_backward * LINK_BACKWARD.first, LINK_BACKWARD.count);
        bool must_trace = true;
        [[dont_flatten]] if (is_partial) must_trace = is_outdated(field_of(word, field), own_ray(is_backward));
        [[dont_flatten]] if (must_trace) word = with_field(word, field, trace_link(is_backward));
    }
    links[own_link_index(own_pair())] = word;
}
