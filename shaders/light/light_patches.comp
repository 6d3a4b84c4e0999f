// Lights each patch with the lights of one channel.
// Variants: RAY_QUERY
#version 460
#include "common/daylight.glsl"
#include "light/patches.glsl"
#include "scene/hit.glsl"
#include "scene/lights.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer DirectRadianceBlock { uint direct_radiance[]; };

// A lamp nearer to a sample than this many spacings is no brighter, or it would flash as it passes.
const float NEAREST_LAMP = 0.35;
// No sample is further from its probe than this many spacings, along any axis.
const float PATCH_REACH = 1.3;

// The sun and the lamps share one loop, so that the tracer is inlined only once.
vec3 light_at(uint word, uint channel) {
    vec2 steps = vec2(field_of(word, SAMPLE_NORMAL_X), field_of(word, SAMPLE_NORMAL_Y));
    vec3 normal = from_octahedron(steps / SAMPLE_NORMAL_STEPS - 1.0);
    vec3 position = lifted(sample_position(word, gl_WorkGroupID.y, IN_GROUP), normal);
    NearbyLights nearby = ALL_LIGHTS;
    bool is_sun = channel < SUN_SAMPLES;
    vec3 sum = vec3(0.0);
    uint light = is_sun ? NONE : next_light(nearby, position);
    if (is_sun || light != NONE) [[dont_unroll]] do {
        LightSample incident = LightSample(volume.sun_samples[channel % SUN_SAMPLES].xyz, ENDLESS, vec3(is_sun));
        if (!is_sun && lights(light).channel == channel) {
            incident = sample_light(lights(light), position, vec3(0.0), LAMP_RADIUS * volume.cell, NEAREST_LAMP * own_spacing());
        }
        vec3 arriving = incident.color * dot(normal, incident.to_light);
        if (brightest(arriving) > 0.0) {
            bool has_shadows = (lighting.flags & LIGHTING_SHADOWS) != 0u;
            if (!has_shadows || trace(indirect_ray(position, incident.to_light, incident.reach, INSTANCE_STATIC), ANY_HIT).instance == NONE) sum += arriving;
        }
        if (!is_sun) light = next_light(nearby, position);
    } while (light != NONE);
    return sum;
}

void main() {
    uint channel = field_of(own_job(), JOB_PART);
    if (has_bit(own_job(), JOB_IS_PARTIAL) && channel < SUN_SAMPLES) {
        if (!passes_edit(own_probe_position(IN_GROUP), volume.sun_samples[channel].xyz, PATCH_REACH * own_spacing())) return;
    }
    uint slot = own_brick.slots[STAGE_SURVEYED];
    uint index = patch_index(slot, gl_WorkGroupID.y, IN_GROUP);
    uint count = field_of(patches(index).albedo, PATCH_SAMPLE_COUNT);

    vec3 light = vec3(0.0);
    if (count != 0u && channel != CHANNEL_SKY_ABOVE && channel != CHANNEL_SKY_BELOW) {
        uint point = 0u;
        [[dont_unroll]] do light += light_at(patches(index).samples[point], channel); while (++point < count);
        light *= unpack_bytes(patches(index).albedo) / float(count);
        if (channel == CHANNEL_STATIC) light += unpack_radiance(patches(index).emission);
    }
    direct_radiance[radiance_index(slot, channel, gl_WorkGroupID.y, IN_GROUP)] = pack_radiance(light);
}
