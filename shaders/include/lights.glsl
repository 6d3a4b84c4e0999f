// The scene's lights, but for the key light.
#ifndef LIGHTS_GLSL
#define LIGHTS_GLSL
#include "scene_array.glsl"

struct Light {
    vec3 position;
    // 0 for a directional light.
    float range;
    vec3 color;
    float cone_scale;
    vec3 direction;
    float cone_offset;
    // Which layer of the volume holds its bounced light.
    uint layer;
    uint padding[3];
};

SCENE_ARRAY(Light, lights);

#ifdef ADDRESSED
SCENE_ROWS(lights);

Light load_light(uint light) {
    mat3x4 rows;
    [[unroll]] for (uint row = 0u; row < 3u; row++) rows[row] = uintBitsToFloat(ROW(lights, 4u * light + row));
    return Light(rows[0].xyz, rows[0].w, rows[1].xyz, rows[1].w, rows[2].xyz, rows[2].w, ITEMS(lights)[light].layer, uint[](0u, 0u, 0u));
}
#else
Light load_light(uint light) { return lights[light]; }
#endif

#define lights ITEMS(lights)
// For each axis and slab, a bit per light that reaches it. A point's lights are those of its three slabs.
SCENE_ARRAY(uint, light_index);
#define light_index ITEMS(light_index)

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
    // The point's slab along each axis, a byte each.
    uint slabs;
    uint next_word;
    uint bits;
};

NearbyLights lights_near(vec3 position) {
    vec3 place = (position - scene.light_index_min) * scene.light_slabs_per_unit;
    uvec3 slabs = min(whole(clamp(place, 0.0, float(LIGHT_SLABS))), LIGHT_SLABS - 1u);
    return NearbyLights(slabs.x | slabs.y << 8u | slabs.z << 16u, 0u, 0u);
}

uint next_light(inout NearbyLights nearby) {
    uint word_count = scene.light_words;
    if (nearby.bits == 0u && nearby.next_word < word_count) do {
        uvec3 slabs = uvec3(nearby.slabs) >> uvec3(0u, 8u, 16u) & 255u;
        uvec3 words = (slabs + uvec3(0u, 1u, 2u) * LIGHT_SLABS) * word_count + nearby.next_word++;
        nearby.bits = light_index[words.x] & light_index[words.y] & light_index[words.z];
    } while (nearby.bits == 0u && nearby.next_word < word_count);
    uint light = nearby.bits == 0u ? NONE : 32u * (nearby.next_word - 1u) + uint(findLSB(nearby.bits));
    nearby.bits &= nearby.bits - 1u;
    return light;
}

#endif
