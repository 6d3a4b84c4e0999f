// One bounce of one channel: each probe gathers the light of the patches that it is linked to. It passes the first bounce
// on to its own patches, and keeps the second. Dynamic lamps bounce only once, since they pay for it in every frame.
#version 460
#include "light/dynamic_lamps.glsl"
#include "light/links.glsl"

layout(local_size_x = GROUP_SIZE) in;

ARRAY(uint, links, 4);
#define links(index) ITEM_AT(volume.addresses.link_array, links, index)
// For each patch, its radiance before any bounce, and after the one before this.
buffer DirectRadianceBlock { uint direct_radiance[]; };
ARRAY(uint, bounce_source, 4);
#define bounce_source(index) ITEM_AT(jobs.source_address, bounce_source, index)
buffer BounceTargetBlock { uint bounce_target[]; };

// For each neighbour, what turns a link to it into an index of the source; or NONE.
shared uint source_shifts[NEIGHBOURS];

vec3 radiance_along(uint link, uint sky) {
    uint shift = source_shifts[neighbour_of_link(link)];
    bool is_patch = link != LINK_TO_SKY && shift != NONE;
    uint word = bounce_source(is_patch ? shift + with_field(link, LINK_IS_BACK, 0u) : 0u);
    return unpack_radiance(is_patch ? word : link == LINK_TO_SKY ? sky : 0u);
}

void main() {
    uint channel = field_of(own_job(), JOB_PART);
    for (uint neighbour = IN_GROUP; neighbour < NEIGHBOURS; neighbour += GROUP_SIZE) {
        uint stage = channel == CHANNEL_DYNAMIC ? STAGE_SURVEYED : jobs.stage - 1u;
        uint slot = find_slot(level_of_neighbour(neighbour), place_of_neighbour(neighbour), stage);
        source_shifts[neighbour] = slot == NONE ? NONE : radiance_index(slot, channel, 0u, 0u) - link_to(neighbour, 0u, 0u);
    }
    barrier();
    float share = float(OWN_PROBE.is_buried == 0u);
    if (channel == CHANNEL_DYNAMIC) share *= dynamic_lamp_share(own_level(), own_probe_position(IN_GROUP));
    uint above = pack_radiance(vec3(channel == CHANNEL_SKY_ABOVE));
    uint below = pack_radiance(vec3(channel == CHANNEL_SKY_BELOW));

    CubeSums sums = NO_SUMS;
    if (share > 0.0) {
        uint first_link = own_link_index(0u);
        uint first_direction = OWN_RAYS.first;
        [[dont_unroll]] for (uint pair = 0u, pairs = OWN_RAYS.pairs; pair < pairs; pair++) {
            uint word = links(first_link + pair * BRICK_PROBES);
            vec3 upward = radiance_along(field_of(word, LINK_FORWARD), above);
            vec3 downward = radiance_along(field_of(word, LINK_BACKWARD), below);
            add_pair(sums, volume.directions[first_direction + pair].xyz, upward, downward);
        }
    }

    for (uint side = 0u; side < SIDES; side++) {
        vec3 light = share * mean_toward(sums, side);
        if (jobs.stage == STAGE_LINKED) {
            uint direct = direct_radiance[radiance_index(own_brick.slots[STAGE_SURVEYED], channel, side, IN_GROUP)];
            light = unpack_radiance(direct) + unpack_radiance(OWN_PROBE.gains[side]) * light;
        }
        bounce_target[radiance_index(own_brick.slots[jobs.stage], channel, side, IN_GROUP)] = pack_radiance(light);
    }
}
