// Makes each site's ambient cube: the sum of its probe's channels, in the colours of the hour, and the fill light.
#version 460
#include "common/cube.glsl"
#include "light/flat_ambient.glsl"
#include "light/sites.glsl"

layout(local_size_x = GROUP_SIZE) in;

// For each channel, side and probe.
ARRAY(uint, channels, 4);
#define channels(index) ITEM_AT(volume.addresses.channel_array, channels, index)

// Open ground is then as bright as under flat ambient light.
const float SKY_GAIN = AMBIENT_LEVEL + AMBIENT_LEAN.y;
// A factor on the fill light of a probe that is wholly closed in, and of one with room around it.
const vec2 FILL_BY_OPENNESS = vec2(0.15, 1.25);
// For each unit of fill, how much more than its due the first light in a dark place counts.
const float LIFT_PER_FILL = 5.0;

// An eye adapts to a dark room, and this does so by place: as the traced light falls short of the flat ambient light,
// some of that stands in for it, and what there is counts for more.
uint with_fill(vec3 traced, vec3 axis, float openness, float sky_share) {
    vec3 flat_light = flat_ambient(axis);
    float share = min(dot(traced, vec3(1.0)) / max(dot(flat_light, vec3(1.0)), 1e-9), 1.0);
    float lift = LIFT_PER_FILL * volume.fill;
    float gain = (1.0 + lift) / (1.0 + lift * share);
    float fill = min(volume.fill * mix(FILL_BY_OPENNESS.x, FILL_BY_OPENNESS.y, openness), 1.0);
    vec3 light = fill * (1.0 - share * gain) * flat_light + gain * traced;
    return pack_radiance(light) | pack_share(gain * dot(traced - sky_share * flat_light, vec3(1.0)) / max(dot(light, vec3(1.0)), 1e-9), CUBE_BOUNCED_SHARE);
}

vec3 mixed(uint slot, uint side, uint probe) {
#define CHANNEL(channel) unpack_radiance(channels(radiance_index(slot, channel, side, probe)))
    vec3 light = vec3(0.0);
    for (uint sun = 0u; sun < SUN_SAMPLES; sun++) light += volume.sun_samples[sun].w * CHANNEL(sun);
    light *= lighting.daylight.key_color;
    light += SKY_GAIN * lighting.daylight.ambient_above.rgb * CHANNEL(CHANNEL_SKY_ABOVE);
    light += lighting.daylight.ambient_below.rgb * CHANNEL(CHANNEL_SKY_BELOW);
    return light + CHANNEL(CHANNEL_STATIC) + CHANNEL(CHANNEL_DYNAMIC);
}

shared uint linked_slots[NEIGHBOURS_AT_A_LEVEL];

void mix_site(uint site) {
    uint holder = holder_of(site_place(site));
    uint probe = probe_index(site_place(site));
    uint slot = neighbour_slots[holder];
    // The site of a missing probe is an outer corner, which has no weight.
    if (slot == NONE) return;
    uint record = linked_slots[holder] * BRICK_PROBES + probe;
    uvec2 openness = uvec2(irradiance_probes[record].openness[0], irradiance_probes[record].openness[1]);
    uvec2 sky_shares = uvec2(irradiance_probes[record].sky_shares[0], irradiance_probes[record].sky_shares[1]);
    [[dont_unroll]] for (uint side = 0u; side < SIDES; side++) {
        vec3 axis = cube_axis(side);
        float open_share = dot(unpack_bytes(side % 2u == 0u ? openness.x : openness.y), abs(axis));
        float sky_share = dot(unpack_bytes(side % 2u == 0u ? sky_shares.x : sky_shares.y), abs(axis));
        OWN_SITE(site).cube[side] = with_fill(mixed(slot, side, probe), axis, open_share, sky_share);
    }
}

void main() {
    [[dont_flatten]] if (IN_GROUP < NEIGHBOURS_AT_A_LEVEL) linked_slots[IN_GROUP] = find_slot(own_level(), place_of_neighbour(IN_GROUP), STAGE_LINKED);
    find_neighbours(NEIGHBOURS_AT_A_LEVEL, STAGE_GATHERED);
    [[dont_unroll]] for (uint site = IN_GROUP; site < SITES_IN_USE; site += GROUP_SIZE) mix_site(site);
}
