// Makes each probe's ambient cube: the sum of its channels, in the colours of the hour, and the fill light.
#version 460
#include "common/cube.glsl"
#include "light/dynamic_lamps.glsl"
#include "shade/ambient.glsl"

layout(local_size_x = GROUP_SIZE) in;

// For each channel, side and probe.
ARRAY(uint, channels, 4);
#define channels(index) ITEM_AT(volume.addresses.channel_array, channels, index)
buffer MixedCubeBlock { uint mixed_cubes[]; };

// Open ground is then as bright as under flat ambient light.
const float SKY_GAIN = AMBIENT_LEVEL + AMBIENT_LEAN.y;
// A factor on the fill light of a probe that is wholly closed in, and of one with room around it.
const vec2 FILL_BY_OPENNESS = vec2(0.15, 1.25);
// For each unit of fill, how much more than its due the first light in a dark place counts.
const float LIFT_PER_FILL = 5.0;

// An eye adapts to a dark room, and this does so by place: as the traced light falls short of the flat ambient light,
// some of that stands in for it, and what there is counts for more.
vec3 with_fill(vec3 traced, vec3 axis, float openness) {
    vec3 flat_light = flat_ambient(axis);
    float share = min(dot(traced, vec3(1.0)) / max(dot(flat_light, vec3(1.0)), 1e-9), 1.0);
    float lift = LIFT_PER_FILL * volume.fill;
    float gain = (1.0 + lift) / (1.0 + lift * share);
    float fill = min(volume.fill * mix(FILL_BY_OPENNESS.x, FILL_BY_OPENNESS.y, openness), 1.0);
    return fill * (1.0 - share * gain) * flat_light + gain * traced;
}

vec3 channel_light(uint channel, uint index) { return unpack_radiance(channels(channel * patch_count() + index)); }

void main() {
    uint probe = THREAD_INDEX;
    if (probe >= volume.probe_count) return;
    uvec2 openness = irradiance_probes[probe].openness;
    float dynamic_share = dynamic_lamp_share(probe);
    [[dont_unroll]] for (uint side = 0u; side < SIDES; side++) {
        uint index = patch_index(side, probe);
        vec3 light = vec3(0.0);
        for (uint sun = 0u; sun < SUN_SAMPLES; sun++) light += volume.sun_samples[sun].w * channel_light(sun, index);
        light *= lighting.daylight.key_color;
        light += SKY_GAIN * lighting.daylight.ambient_above.rgb * channel_light(CHANNEL_SKY_ABOVE, index);
        light += lighting.daylight.ambient_below.rgb * channel_light(CHANNEL_SKY_BELOW, index);
        light += channel_light(CHANNEL_STATIC, index) + dynamic_share * channel_light(CHANNEL_DYNAMIC, index);

        vec3 axis = cube_axis(side);
        float open_share = dot(unpackUnorm4x8(side % 2u == 0u ? openness.x : openness.y).xyz, abs(axis));
        mixed_cubes[index] = pack_radiance(with_fill(light, axis, open_share));
    }
}
