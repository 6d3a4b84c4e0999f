// Lights each patch with the lights of one channel.
// Variants: RAY_QUERY
#version 460
#include "common/daylight.glsl"
#include "light/patches.glsl"
#include "scene/lights.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(push_constant) uniform SliceBlock { VolumeSlice slice; };

buffer DirectRadianceBlock { uint direct_radiance[]; };

// A lamp nearer to a sample than this many spacings is no brighter, or it would flash as it passes.
const float NEAREST_LAMP = 0.35;

// The sun and the lamps share one loop, so that the tracer is inlined only once.
vec3 light_at(PatchSample point) {
    Ray seen_by = ray_of_probe(point.ray);
    vec2 steps = vec2(field_of(point.ray, SAMPLE_NORMAL_X), field_of(point.ray, SAMPLE_NORMAL_Y));
    vec3 normal = from_octahedron(steps / SAMPLE_NORMAL_STEPS - 1.0);
    vec3 position = lifted(seen_by.origin + point.distance * seen_by.direction, normal);
    NearbyLights nearby = ALL_LIGHTS;
    bool is_sun = slice.channel < SUN_SAMPLES;
    vec3 sum = vec3(0.0);
    uint light = is_sun ? NONE : next_light(nearby, position);
    if (is_sun || light != NONE) [[dont_unroll]] do {
        LightSample incident = LightSample(volume.sun_samples[slice.channel % SUN_SAMPLES].xyz, ENDLESS, vec3(is_sun));
        if (!is_sun && lights(light).channel == slice.channel) {
            incident = sample_light(lights(light), position, vec3(0.0), LAMP_RADIUS * volume.cell, NEAREST_LAMP * volume.spacing);
        }
        vec3 arriving = incident.color * dot(normal, incident.to_light);
        if (brightest(arriving) > 0.0) {
            bool has_shadows = (lighting.flags & LIGHTING_SHADOWS) != 0u;
            if (!has_shadows || trace(volume_ray(position, incident.to_light, incident.reach), ANY_HIT).instance == NONE) sum += arriving;
        }
        if (!is_sun) light = next_light(nearby, position);
    } while (light != NONE);
    return sum;
}

void main() {
    uint index = slice.first + THREAD_INDEX;
    if (index >= slice.end) return;
    uint albedo = patches(index).albedo;
    uint count = field_of(albedo, PATCH_SAMPLE_COUNT);
    if (count == 0u) return;

    vec3 light = vec3(0.0);
    bool is_dark = slice.channel == CHANNEL_SKY_ABOVE || slice.channel == CHANNEL_SKY_BELOW;
    if (!is_dark) {
        uint point = 0u;
        [[dont_unroll]] do light += light_at(patches(index).samples[point]); while (++point < count);
    }
    light *= unpackUnorm4x8(albedo).rgb / float(count);
    if (slice.channel == CHANNEL_STATIC) light += unpack_radiance(patches(index).emission);
    direct_radiance[index] = pack_radiance(light);
}
