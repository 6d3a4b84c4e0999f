// What the passes over bricks share. Each workgroup takes a job, and each of its threads a probe.
#include "light/volume.glsl"

struct VolumeJobs {
    // The array that a bounce reads.
    uvec2 source_address;
    uint first;
    // The stage that they bring about.
    uint stage;
};

layout(push_constant) uniform JobsBlock { VolumeJobs jobs; };

buffer VolumeJobBlock { uint volume_jobs[]; };

uint own_job() { return volume_jobs[jobs.first + gl_WorkGroupID.x]; }

// Read before any branch. Under GPU-assisted validation, lavapipe crashes on such a load where no thread is active.
Brick own_brick = bricks(field_of(own_job(), JOB_BRICK));

uint own_level() { return field_of(own_brick.tag, BRICK_LEVEL); }

float own_spacing() { return volume.levels[own_level()].spacing; }

uint probe_index(ivec3 place) { return uint((place.y & 3) << 4 | (place.z & 3) << 2 | place.x & 3); }

ivec3 probe_place(uint probe) { return ivec3(uvec3(probe, probe >> 4u, probe >> 2u) & 3u); }

vec3 probe_position(uint level, ivec3 place) { return (vec3(place) + FIRST_PROBE) * volume.levels[level].spacing; }

vec3 own_probe_position(uint probe) { return probe_position(own_level(), 4 * own_brick.place + probe_place(probe)); }

// Sides are numbered as a cubemap's are. A patch has the index of its side of its probe.
uint patch_index(uint slot, uint side, uint probe) { return (slot * SIDES + side) * BRICK_PROBES + probe; }

uint radiance_index(uint slot, uint channel, uint side, uint probe) { return patch_index(slot * LIGHT_CHANNELS + channel, side, probe); }

// A brick's neighbourhood: the 27 bricks around it, and as many at each of the next two levels.
const uint NEIGHBOURS_AT_A_LEVEL = 27u;
const uint NEIGHBOUR_LEVELS = 3u;
const uint NEIGHBOURS = 81u;
const uint ITSELF = 13u;

// The brick of a level that holds the middle of the job's. In integers, so that all passes agree.
ivec3 middle_neighbour(uint level) {
    const uint BIAS = 1u << 21u;
    uint steps = volume.levels[level].steps;
    uvec3 doubled = uvec3(own_brick.place) * 2u * volume.levels[own_level()].steps;
    return ivec3((doubled + steps * (2u * BIAS + 1u)) / (2u * steps) - BIAS);
}

// Which of its level's 27 a brick is, or NONE.
uint neighbour_at(uint level, ivec3 place) {
    uvec3 offset = uvec3(place - middle_neighbour(level) + 1);
    return all(lessThan(offset, uvec3(3u))) ? (offset.y * 3u + offset.z) * 3u + offset.x : NONE;
}

uint level_of_neighbour(uint neighbour) { return min(own_level() + neighbour / NEIGHBOURS_AT_A_LEVEL, VOLUME_LEVELS - 1u); }

ivec3 place_of_neighbour(uint neighbour) {
    return middle_neighbour(level_of_neighbour(neighbour)) + ivec3(uvec3(neighbour, neighbour / 9u, neighbour / 3u) % 3u) - 1;
}

shared uint neighbour_slots[NEIGHBOURS];

// All threads of the group must call this.
void find_neighbours(uint count, uint stage) {
    for (uint neighbour = IN_GROUP; neighbour < count; neighbour += GROUP_SIZE) {
        neighbour_slots[neighbour] = find_slot(level_of_neighbour(neighbour), place_of_neighbour(neighbour), stage);
    }
    barrier();
}

struct IrradianceProbe {
    // For each side, what its patch gives back of the light that has bounced once, with all later bounces.
    uint gains[SIDES];
    // How far its rays go, and the share that reach the sky. A byte for each axis: toward the positive sides, and the
    // negative ones.
    uint openness[2];
    uint sky_shares[2];
    // Whether it is inside a solid.
    uint is_buried;
};

buffer IrradianceProbeBlock { IrradianceProbe irradiance_probes[]; };

#define OWN_PROBE irradiance_probes[own_brick.slots[STAGE_LINKED] * BRICK_PROBES + IN_GROUP]

// Whether a ray passes within `margin` of an edit.
bool passes_edit(vec3 origin, vec3 direction, float margin) {
    vec3 reciprocal = 1.0 / mix(direction, vec3(1e-20), equal(direction, vec3(0.0)));
    bool passes = false;
    for (uint edit = 0u, count = volume.edit_count; edit < count; edit++) {
        vec3 to_low = (volume.edits[2u * edit].xyz - margin - origin) * reciprocal;
        vec3 to_high = (volume.edits[2u * edit + 1u].xyz + margin - origin) * reciprocal;
        vec3 entries = min(to_low, to_high);
        vec3 exits = max(to_low, to_high);
        passes = passes || max(max(entries.x, entries.y), max(entries.z, 0.0)) <= min(min(exits.x, exits.y), exits.z);
    }
    return passes;
}
