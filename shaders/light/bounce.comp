// One bounce of one channel: each probe gathers the light of the patches that it is linked to, and passes it on to its own
// patches. After the last bounce it keeps that light.
#version 460
#include "light/dynamic_lamps.glsl"
#include "light/patches.glsl"

layout(local_size_x = GROUP_SIZE) in;

struct Bounce {
    uvec2 source_address;
    uint channel;
    uint is_last;
};

layout(push_constant) uniform BounceBlock { Bounce bounce; };

ARRAY(uint, links, 4);
#define links(index) ITEM_AT(volume.addresses.link_array, links, index)
// For each patch, its radiance before any bounce, and after the one before this.
buffer DirectRadianceBlock { uint direct_radiance[]; };
ARRAY(uint, bounce_source, 4);
#define bounce_source(index) ITEM_AT(bounce.source_address, bounce_source, index)
buffer BounceTargetBlock { uint bounce_target[]; };

vec3 radiance_along(uint link, uint sky) {
    uint word = bounce_source(link == LINK_TO_SKY ? 0u : link);
    return unpack_radiance(link == LINK_TO_SKY ? sky : word);
}

void main() {
    uint probe = THREAD_INDEX;
    if (probe >= volume.probe_count) return;
    bool is_needed = room_of(irradiance_probes[probe].rooms, 0u) != 0u;
    if (bounce.channel == CHANNEL_DYNAMIC) is_needed = is_needed && dynamic_lamp_share(probe) > 0.0;
    uint above = pack_radiance(vec3(bounce.channel == CHANNEL_SKY_ABOVE));
    uint below = pack_radiance(vec3(bounce.channel == CHANNEL_SKY_BELOW));

    // A column for each axis. Sums and differences of opposite rays give both of its sides.
    mat3 even = mat3(0.0);
    mat3 odd = mat3(0.0);
    if (is_needed) {
        [[dont_unroll]] for (uint pair = 0u; pair < volume.ray_pairs; pair++) {
            uint word = links(link_index(pair, probe));
            vec3 upward = radiance_along(field_of(word, LINK_FORWARD), above);
            vec3 downward = radiance_along(field_of(word, LINK_BACKWARD), below);
            vec3 direction = volume.directions[pair].xyz;
            even += outerProduct(upward + downward, abs(direction));
            odd += outerProduct(upward - downward, direction);
        }
    }

    for (uint side = 0u; side < SIDES; side++) {
        uint axis = side / 2u;
        vec3 light = 0.5 * volume.ray_weights[axis] * (side % 2u == 0u ? even[axis] + odd[axis] : even[axis] - odd[axis]);
        uint index = patch_index(side, probe);
        if (bounce.is_last != 0u) {
            index += bounce.channel * patch_count();
        } else {
            light = unpack_radiance(direct_radiance[index]) + unpackUnorm4x8(patches(index).albedo).rgb * light;
        }
        bounce_target[index] = pack_radiance(light);
    }
}
