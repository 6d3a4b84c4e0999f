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
    // Of the glowing thing that it stands for, if any.
    float radius;
    uint padding[2];
};

ARRAY(Light, lights, 16);
#define lights(index) SCENE_ITEM(lights, index)

// Two items for each node of the lights' BVH, and then one for each group and slab. See light_index.rs.
ARRAY(uvec4, light_index, 16);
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
        incident.reach = max(span - max(radius, light.radius), 0.0);
        float share = span * span / (light.range * light.range);
        float cone = clamp(-dot(incident.to_light, light.direction) * light.cone_scale + light.cone_offset, 0.0, 1.0);
        incident.color *= max(1.0 - share * share, 0.0) * cone * cone / max(span * span, max(nearest * nearest, 0.25 * light.radius * light.radius));
    }
    return incident;
}

// Steps through the lights that may reach a point.
struct NearbyLights {
    uint cursor;
    // The unvisited lights of the current group. The lowest bit is the current light.
    uint bits;
};

// NearbyLights.cursor: the next node to visit, and the current group.
const BitField CURSOR_NODE = BitField(0u, 16u);
const BitField CURSOR_GROUP = BitField(16u, 16u);

const NearbyLights ALL_LIGHTS = NearbyLights(0u, 0u);
const NearbyLights NO_LIGHTS = NearbyLights(NONE, 0u);

// NONE before the first, and after the last.
uint current_light(NearbyLights nearby) {
    return nearby.bits == 0u ? NONE : 32u * field_of(nearby.cursor, CURSOR_GROUP) + uint(findLSB(nearby.bits));
}

uint next_light(inout NearbyLights nearby, vec3 position) {
    nearby.bits &= nearby.bits - 1u;
    if (nearby.bits == 0u && field_of(nearby.cursor, CURSOR_NODE) < scene.light_nodes) do {
        uint node = min(field_of(nearby.cursor, CURSOR_NODE), scene.light_nodes - 1u);
        uvec4 corner = light_index(2u * node);
        uvec4 scale = light_index(2u * node + 1u);
        vec3 place = (position - uintBitsToFloat(corner.xyz)) * uintBitsToFloat(scale.xyz);
        vec3 inside = clamp(place, 0.0, float(LIGHT_SLABS));
        uint group = scale.w == NONE ? 0u : scale.w;
        uvec3 slabs = 2u * scene.light_nodes + group * LIGHT_SLABS + min(whole(inside), LIGHT_SLABS - 1u);
        uint bits = light_index(slabs.x).x & light_index(slabs.y).y & light_index(slabs.z).z;
        nearby.bits = scale.w == NONE ? 0u : bits;
        nearby.cursor = as_field(inside == place ? node + 1u : corner.w, CURSOR_NODE) | as_field(group, CURSOR_GROUP);
    } while (nearby.bits == 0u && field_of(nearby.cursor, CURSOR_NODE) < scene.light_nodes);
    return current_light(nearby);
}
