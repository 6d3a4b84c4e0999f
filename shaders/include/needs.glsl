// What a texel has to work out anew, after the changes of this frame.
#ifndef NEEDS_GLSL
#define NEEDS_GLSL
#include "daylight.glsl"
#include "projection.glsl"

// With any need, its colour may change.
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
// Only those of its rays to the sun, and to steady lamps, that pass one of this frame's moved casters.
const uint NEEDS_CROSSED_SUN = 256u;
const uint NEEDS_CROSSED_LAMPS = 512u;
// Only those of its mirror images that something else may have changed.
const uint NEEDS_MIRROR_CHECK = 1024u;

bool has_need(uint needs, uint need) { return (needs & need) != 0u; }

// What needs come to if every ray counts as crossed, as in a later frame, which does not know the casters of this one.
uint as_all_crossed(uint needs) {
    return needs | (has_need(needs, NEEDS_CROSSED_SUN) ? NEEDS_SUN_RAY : 0u) | (has_need(needs, NEEDS_CROSSED_LAMPS) ? NEEDS_LAMP_RAYS : 0u);
}

// A change anywhere may show in a mirror.
uint needs_of_mirrors() {
    return ((lighting.flags & LIGHTING_SOME_MIRRORS_STALE) != 0u ? NEEDS_MIRROR_CHECK : 0u) |
           ((lighting.flags & LIGHTING_ALL_MIRRORS_STALE) != 0u ? NEEDS_MIRROR_LIGHT : 0u) |
           ((lighting.flags & LIGHTING_MIRROR_HITS_STALE) != 0u ? NEEDS_MIRROR_RAY : 0u);
}

// Whether a moved caster comes within `margin` of the way from `start`, which is `reach` long.
bool is_way_crossed(vec3 start, vec3 direction, float reach, float margin) {
    bool is_crossed = false;
    // A count is read before its loop: Mesa 26.1's lavapipe crashes if a loop's test is the first use of a uniform buffer.
    for (uint change = 0u, count = lighting.moved_caster_count; change < count; change++) {
        vec4 caster = lighting.moved_casters[change];
        vec3 to_center = caster.xyz - start;
        is_crossed = is_crossed || distance(to_center, direction * clamp(dot(to_center, direction), 0.0, reach)) <= caster.w + margin;
    }
    return is_crossed;
}

// These two are of all points within `radius` of `middle`.
bool is_sun_crossed(vec3 middle, float radius) { return is_way_crossed(middle, lighting.to_sun, ENDLESS, radius); }

bool is_any_lamp_crossed(vec3 middle, float radius) {
    bool is_crossed = false;
    for (uint crossed = 0u, count = lighting.crossed_lamp_count; crossed < count; crossed++) {
        vec4 lamp = lighting.crossed_lamps[crossed];
        float span = distance(lamp.xyz, middle);
        [[dont_flatten]] if (span <= lamp.w + radius && !is_crossed) {
            is_crossed = is_way_crossed(middle, (lamp.xyz - middle) / max(span, 1e-20), span, radius);
        }
    }
    return is_crossed;
}

// What the needs of a tile come to for one of its texels, with neither of the two crossed ones left.
uint needs_at(uint needs, vec3 position, float width) {
    [[dont_flatten]] if (has_need(needs, NEEDS_CROSSED_SUN) && !has_need(needs, NEEDS_SUN_RAY)) {
        if (is_sun_crossed(position, width)) needs |= NEEDS_SUN_RAY;
    }
    [[dont_flatten]] if (has_need(needs, NEEDS_CROSSED_LAMPS) && !has_need(needs, NEEDS_LAMP_RAYS)) {
        if (is_any_lamp_crossed(position, width)) needs |= NEEDS_LAMP_RAYS;
    }
    return needs & ~(NEEDS_CROSSED_SUN | NEEDS_CROSSED_LAMPS);
}

// A box in the own space of a probe's side.
struct SideBox {
    vec3 origin;
    uint side;
    vec3 low;
    vec3 high;
};

bool meets_sphere(SideBox box, vec3 center, float radius) {
    vec3 local = to_lattice(center - box.origin, box.side);
    return distance(local, clamp(local, box.low, box.high)) <= radius;
}

bool is_in_changed_light(SideBox box) {
    vec3 half_size = 0.5 * (lighting.changed_lights.high - lighting.changed_lights.low);
    vec3 center = to_lattice(lighting.changed_lights.low - box.origin + half_size, box.side);
    half_size = half_size_in_lattice(half_size, box.side);
    uint count = lighting.changed_lights.count;
    if (!boxes_meet(box.low, box.high, center - half_size, center + half_size)) count = 0u;
    bool meets = false;
    for (uint change = 0u; change < count; change++) {
        vec4 sphere = lighting.changed_lights.spheres[change];
        meets = meets_sphere(box, sphere.xyz, sphere.w) || meets;
    }
    return meets;
}

// Of the texels in a box.
uint needs_from_changes(SideBox box) {
    uint needs = (lighting.flags & LIGHTING_RESTYLED) != 0u ? NEEDS_ALL_LIGHT : (lighting.flags & LIGHTING_EVERYWHERE) != 0u ? NEEDS_DAYLIGHT : 0u;
    if (is_in_changed_light(box)) needs |= (lighting.flags & LIGHTING_LAMP_SHADOWS_STALE) != 0u ? NEEDS_LAMP_RAYS : NEEDS_COLOR;
    uint count = lighting.moved_caster_count;
    [[dont_flatten]] if (count == 0u) return needs;

    uint near_caster = (lighting.flags & LIGHTING_STILL_EDITED) != 0u ? NEEDS_OCCLUSION | NEEDS_STILL_OCCLUSION : NEEDS_OCCLUSION;
    for (uint change = 0u; change < count; change++) {
        vec4 caster = lighting.moved_casters[change];
        if (meets_sphere(box, caster.xyz, caster.w + lighting.contact_reach)) needs |= near_caster;
    }
    vec3 middle = box.origin + from_lattice(0.5 * (box.low + box.high), box.side);
    float radius = 0.5 * distance(box.low, box.high);
    return needs | (is_sun_crossed(middle, radius) ? NEEDS_CROSSED_SUN : 0u) | (is_any_lamp_crossed(middle, radius) ? NEEDS_CROSSED_LAMPS : 0u);
}

#endif
