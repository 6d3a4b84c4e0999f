// Sums up each probe's links: how open it is, whether it is buried, and how much light its surroundings give back.
#version 460
#include "light/links.glsl"
#include "light/patches.glsl"

layout(local_size_x = GROUP_SIZE) in;

ARRAY(uint, links, 4);
#define links(index) ITEM_AT(volume.addresses.link_array, links, index)

// A probe is inside a solid if more than this share of its rays meet a back. Under a lone one-sided roof, half may.
const float BURIED_SHARE = 0.7;
// Surfaces within this many cells of a probe close it in, or this many spacings if those are wider.
const float OPEN_CELLS = 2.5;
// The share of their albedo that surroundings count as giving back. A probe stands off its patch, and sees more of a room's
// light than that does. This also keeps a white room finite.
const float KEPT_BY_BOUNCE = 0.75;

// The first probe of each neighbour, from the brick's own, and its spacing.
shared vec4 neighbour_corners[NEIGHBOURS];

// The albedo that a link meets, and in `a` how far away that is, up to 1.
vec4 met_along(uint link) {
    uint neighbour = neighbour_of_link(link);
    uint slot = neighbour_slots[neighbour];
    [[dont_flatten]] if (link == LINK_TO_SKY || slot == NONE) return vec4(0.0, 0.0, 0.0, 1.0);
    vec4 corner = neighbour_corners[neighbour];
    vec3 middle = vec3(probe_place(field_of(link, LINK_PROBE))) - (0.5 + COLUMN_START) * cube_axis(side_of_link(link));
    float span = distance(corner.xyz + corner.w * middle, own_spacing() * vec3(probe_place(IN_GROUP)));
    vec3 albedo = unpack_bytes(patches(patch_index(slot, side_of_link(link), field_of(link, LINK_PROBE))).albedo);
    return vec4(albedo, min(span / (OPEN_CELLS * max(volume.cell, own_spacing())), 1.0));
}

void main() {
    for (uint neighbour = IN_GROUP; neighbour < NEIGHBOURS; neighbour += GROUP_SIZE) {
        uint level = level_of_neighbour(neighbour);
        neighbour_corners[neighbour] = vec4(probe_position(level, 4 * place_of_neighbour(neighbour)) - own_probe_position(0u), volume.levels[level].spacing);
    }
    find_neighbours(NEIGHBOURS, STAGE_SURVEYED);

    CubeSums albedos = NO_SUMS;
    // Of how far rays go, and of whether they reach the sky.
    CubeSums reaches = NO_SUMS;
    uint backs = 0u;
    uint pairs = OWN_RAYS.pairs;
    [[dont_unroll]] for (uint pair = 0u; pair < pairs; pair++) {
        uint word = links(own_link_index(pair));
        vec4 forward = met_along(field_of(word, LINK_FORWARD));
        vec4 backward = met_along(field_of(word, LINK_BACKWARD));
        vec3 direction = direction_of(pair);
        add_pair(albedos, direction, forward.rgb, backward.rgb);
        bvec2 is_sky = equal(uvec2(field_of(word, LINK_FORWARD), field_of(word, LINK_BACKWARD)), uvec2(LINK_TO_SKY));
        add_pair(reaches, direction, vec3(forward.a, is_sky.x, 0.0), vec3(backward.a, is_sky.y, 0.0));
        backs += field_of(field_of(word, LINK_FORWARD), LINK_IS_BACK) + field_of(field_of(word, LINK_BACKWARD), LINK_IS_BACK);
    }

    for (uint side = 0u; side < SIDES; side++) {
        vec3 albedo = unpack_bytes(patches(patch_index(own_brick.slots[STAGE_SURVEYED], side, IN_GROUP)).albedo);
        // Later bounces are a geometric series.
        OWN_PROBE.gains[side] = pack_radiance(albedo / (1.0 - KEPT_BY_BOUNCE * mean_toward(albedos, side)));
    }
    for (uint is_negative = 0u; is_negative < 2u; is_negative++) {
        mat3 by_measure = transpose(mat3(mean_toward(reaches, is_negative), mean_toward(reaches, 2u + is_negative), mean_toward(reaches, 4u + is_negative)));
        OWN_PROBE.openness[is_negative] = pack_bytes(by_measure[0]);
        OWN_PROBE.sky_shares[is_negative] = pack_bytes(by_measure[1]);
    }
    OWN_PROBE.is_buried = uint(float(backs) > BURIED_SHARE * float(2u * pairs));
}
