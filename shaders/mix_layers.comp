// Makes each node's ambient cube: the sum of its layers, in the colours of the hour, and the fill light.
#version 460
#include "ambient.glsl"
#include "cube.glsl"
#include "restless.glsl"

layout(local_size_x = GROUP_SIZE) in;

// For each layer, side and node.
SCENE_ARRAY(uint, layers, 4);
#define layers(index) ITEM_AT(volume.addresses.layer_array, layers, index)
buffer MixedCubeBlock { uint mixed_cubes[]; };

// Open ground is then as bright as under flat ambient light.
const float SKY_GAIN = AMBIENT_LEVEL + AMBIENT_LEAN.y;
// A factor on the fill light of a node that is wholly closed in, and of one with room around it.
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

vec3 layer_light(uint layer, uint index) { return unpack_radiance(layers(layer * patch_count() + index)); }

void main() {
    uint node = THREAD_INDEX;
    if (node >= volume.node_count) return;
    vec3 position = node_position(node_place(node));
    bool is_changed = boxes_meet(position, position, lighting.changed_lights.low, lighting.changed_lights.high);
    [[dont_flatten]] if (!is_changed && (volume.flags & VOLUME_ONLY_RESTLESS_STALE) != 0u) return;
    uvec2 openness = volume_nodes[node].openness;
    float restless = restless_share(node);
    [[dont_unroll]] for (uint side = 0u; side < SIDES; side++) {
        uint index = patch_index(side, node);
        vec3 light = vec3(0.0);
        for (uint sun = 0u; sun < SUN_SAMPLES; sun++) light += volume.sun_samples[sun].w * layer_light(sun, index);
        light *= lighting.daylight.key_color;
        light += SKY_GAIN * lighting.daylight.ambient_above.rgb * layer_light(LAYER_SKY_ABOVE, index);
        light += lighting.daylight.ambient_below.rgb * layer_light(LAYER_SKY_BELOW, index);
        light += layer_light(LAYER_STEADY, index) + restless * layer_light(LAYER_RESTLESS, index);

        vec3 axis = from_side(vec3(0.0, 0.0, 1.0), side);
        float open_share = dot(unpackUnorm4x8(side % 2u == 0u ? openness.x : openness.y).xyz, abs(axis));
        mixed_cubes[index] = pack_radiance(with_fill(light, axis, open_share));
    }
}
