// What a texel has to work out anew, after the changes of this frame.
#ifndef NEEDS_GLSL
#define NEEDS_GLSL
#include "daylight.glsl"
#include "projection.glsl"

// With any need, its colour is made again.
const uint NEEDS_COLOR = 1u;
const uint NEEDS_SUN_RAY = 2u;
const uint NEEDS_LAMP_RAYS = 4u;
// Something within a contact shadow's reach has moved.
const uint NEEDS_OCCLUSION = 8u;
// Of a smooth texel: the light on what it mirrors, and what that is.
const uint NEEDS_MIRROR_LIGHT = 16u;
const uint NEEDS_MIRROR_RAY = 32u;
// The light of the hour has changed.
const uint NEEDS_DAYLIGHT = 64u;
const uint NEEDS_ALL_LIGHT = 127u;
// The still scene was edited within a contact shadow's reach, so no kept occlusion holds.
const uint NEEDS_STILL_OCCLUSION = 128u;

bool has_need(uint needs, uint need) { return (needs & need) != 0u; }

// A change anywhere may show in a mirror.
uint needs_of_mirrors() {
    return ((lighting.flags & LIGHTING_SOME_MIRRORS_STALE) != 0u ? NEEDS_COLOR : 0u) |
           ((lighting.flags & LIGHTING_ALL_MIRRORS_STALE) != 0u ? NEEDS_MIRROR_LIGHT : 0u) |
           ((lighting.flags & LIGHTING_MIRROR_HITS_STALE) != 0u ? NEEDS_MIRROR_RAY : 0u);
}

// Whether a sphere comes within `margin` of the way from `start`, which is `reach` long.
bool is_in_the_way(vec4 sphere, vec3 start, vec3 direction, float reach, float margin) {
    vec3 to_center = sphere.xyz - start;
    return distance(to_center, direction * clamp(dot(to_center, direction), 0.0, reach)) <= sphere.w + margin;
}

// Of the texels in a box, which is given in the own space of a probe's side.
uint needs_from_changes(vec3 origin, uint side, vec3 low, vec3 high) {
    // Read before the loops: Mesa 26.1's lavapipe crashes if a loop's test is the first use of a uniform buffer.
    uvec3 counts = uvec3(lighting.changed_light_count, lighting.moved_caster_count, lighting.crossed_lamp_count);
    uint in_changed_light = (lighting.flags & LIGHTING_LAMP_SHADOWS_STALE) != 0u ? NEEDS_LAMP_RAYS : NEEDS_COLOR;
    uint needs = (lighting.flags & LIGHTING_RESTYLED) != 0u ? NEEDS_ALL_LIGHT : (lighting.flags & LIGHTING_EVERYWHERE) != 0u ? NEEDS_DAYLIGHT : 0u;
    for (uint change = 0u; change < counts.x; change++) {
        vec4 sphere = lighting.changed_lights[change];
        vec3 center = to_lattice(sphere.xyz - origin, side);
        if (distance(center, clamp(center, low, high)) <= sphere.w) needs |= in_changed_light;
    }
    if (counts.y == 0u) return needs;

    vec3 middle = origin + from_lattice(0.5 * (low + high), side);
    float radius = 0.5 * distance(low, high);
    uint near_caster = (lighting.flags & LIGHTING_STILL_EDITED) != 0u ? NEEDS_OCCLUSION | NEEDS_STILL_OCCLUSION : NEEDS_OCCLUSION;
    for (uint change = 0u; change < counts.y; change++) {
        vec4 caster = lighting.moved_casters[change];
        vec3 center = to_lattice(caster.xyz - origin, side);
        if (distance(center, clamp(center, low, high)) <= caster.w + lighting.contact_reach) needs |= near_caster;
        if (is_in_the_way(caster, middle, lighting.to_sun, ENDLESS, radius)) needs |= NEEDS_SUN_RAY;
    }
    for (uint crossed = 0u; crossed < counts.z; crossed++) {
        vec4 lamp = lighting.crossed_lamps[crossed];
        float span = distance(lamp.xyz, middle);
        for (uint change = 0u; change < (span <= lamp.w + radius ? counts.y : 0u); change++) {
            if (is_in_the_way(lighting.moved_casters[change], middle, (lamp.xyz - middle) / max(span, 1e-20), span, radius)) needs |= NEEDS_LAMP_RAYS;
        }
    }
    return needs;
}

#endif
