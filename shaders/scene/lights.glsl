// The scene's lights, except the key light.
#include "common/convert.glsl"
#include "common/scene_array.glsl"

struct Light {
    vec3 position;
    // 0 for a directional light.
    float range;
    vec3 color;
    float cone_scale;
    vec3 direction;
    float cone_offset;
    // The channel of the irradiance volume that holds its bounced light.
    uint channel;
    uint padding[3];
};

ARRAY(Light, lights, 16);
#define lights(index) SCENE_ITEM(lights, index)

// For each axis and slab, a bit per light that reaches it. A point's lights are those of its three slabs.
ARRAY(uint, light_index, 4);
#define light_index(index) SCENE_ITEM(light_index, index)

// A lamp has a small body, in cells, which bounds its brightness and lets it shine out of its own bulb.
const float LAMP_RADIUS = 0.05;

// What a light gives a point if nothing is in the way.
struct LightSample {
    vec3 to_light;
    float reach;
    vec3 color;
};

// The point is `offset` from `origin`. The light grows no brighter within `nearest` of it.
LightSample sample_light(Light light, vec3 origin, vec3 offset, float radius, float nearest) {
    LightSample incident = LightSample(-light.direction, ENDLESS, light.color);
    if (light.range > 0.0) {
        vec3 to_lamp = light.position - origin - offset;
        float span = length(to_lamp);
        incident.to_light = to_lamp / max(span, 1e-20);
        incident.reach = max(span - radius, 0.0);
        float share = span * span / (light.range * light.range);
        float cone = clamp(-dot(incident.to_light, light.direction) * light.cone_scale + light.cone_offset, 0.0, 1.0);
        incident.color *= max(1.0 - share * share, 0.0) * cone * cone / max(span * span, nearest * nearest);
    }
    return incident;
}

// Steps through the lights that may reach a point.
struct NearbyLights {
    uint cursor;
    // The unvisited lights of the current word. The lowest bit is the current light.
    uint bits;
};

// NearbyLights.cursor: the point's slab along each axis, and the next word of the index.
const BitField CURSOR_X = BitField(0u, 6u);
const BitField CURSOR_Y = BitField(6u, 6u);
const BitField CURSOR_Z = BitField(12u, 6u);
const BitField CURSOR_WORD = BitField(18u, 14u);

const NearbyLights NO_LIGHTS = NearbyLights(NONE, 0u);

NearbyLights lights_near(vec3 position) {
    vec3 place = (position - scene.light_index_min) * scene.light_slabs_per_unit;
    uvec3 slabs = min(whole(clamp(place, 0.0, float(LIGHT_SLABS))), LIGHT_SLABS - 1u);
    return NearbyLights(as_field(slabs.x, CURSOR_X) | as_field(slabs.y, CURSOR_Y) | as_field(slabs.z, CURSOR_Z), 0u);
}

// NONE before the first, and after the last.
uint current_light(NearbyLights nearby) {
    return nearby.bits == 0u ? NONE : 32u * (field_of(nearby.cursor, CURSOR_WORD) - 1u) + uint(findLSB(nearby.bits));
}

uint next_light(inout NearbyLights nearby) {
    nearby.bits &= nearby.bits - 1u;
    uint word_count = min(scene.light_words, field_of(NONE, CURSOR_WORD));
    if (nearby.bits == 0u && field_of(nearby.cursor, CURSOR_WORD) < word_count) do {
        uvec3 slabs = uvec3(field_of(nearby.cursor, CURSOR_X), field_of(nearby.cursor, CURSOR_Y), field_of(nearby.cursor, CURSOR_Z));
        uvec3 words = (slabs + uvec3(0u, 1u, 2u) * LIGHT_SLABS) * scene.light_words + field_of(nearby.cursor, CURSOR_WORD);
        nearby.bits = light_index(words.x) & light_index(words.y) & light_index(words.z);
        nearby.cursor += as_field(1u, CURSOR_WORD);
    } while (nearby.bits == 0u && field_of(nearby.cursor, CURSOR_WORD) < word_count);
    return current_light(nearby);
}
