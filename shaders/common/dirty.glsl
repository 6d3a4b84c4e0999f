// Which of a texel's cached values the changes of this frame make dirty.
#include "common/daylight.glsl"
#include "common/lattice.glsl"

const uint DIRTY_ALL = 1023u;
// What a moved caster can change.
const uint DIRTY_SHADOWS = DIRTY_SUN_SHADOW | DIRTY_LAMP_SHADOWS | DIRTY_AMBIENT_OCCLUSION;
const uint DIRTY_REFLECTION = DIRTY_DYNAMIC_REFLECTION | DIRTY_REFLECTED_LIGHT | DIRTY_REFLECTED_SURFACE;

// Whether a moved caster comes within `margin` of a line segment.
bool is_crossed(vec3 start, vec3 direction, float reach, float margin) {
    bool is_met = false;
    // The count is read first: Mesa 26.1's lavapipe crashes if a loop's test is the first use of a uniform buffer.
    for (uint change = 0u, count = lighting.moved_caster_count; change < count; change++) {
        vec4 caster = lighting.moved_casters[change];
        vec3 to_center = caster.xyz - start;
        is_met = is_met || distance(to_center, direction * clamp(dot(to_center, direction), 0.0, reach)) <= caster.w + margin;
    }
    return is_met;
}

bool is_any_lamp_crossed(vec3 center, float radius) {
    bool is_met = false;
    for (uint crossed = 0u, count = lighting.crossed_lamp_count; crossed < count; crossed++) {
        vec4 lamp = lighting.crossed_lamps[crossed];
        float span = distance(lamp.xyz, center);
        [[dont_flatten]] if (span <= lamp.w + radius && !is_met) is_met = is_crossed(center, (lamp.xyz - center) / max(span, 1e-20), span, radius);
    }
    return is_met;
}

// Which of `candidates` a moved caster may have changed for the texels in a sphere.
uint dirty_from_casters(uint candidates, vec3 center, float radius) {
    uint dirty = 0u;
    [[dont_flatten]] if (candidates == 0u || lighting.moved_caster_count == 0u) return dirty;
    if (is_crossed(center, vec3(0.0), 0.0, radius + lighting.ambient_occlusion_reach)) dirty |= DIRTY_AMBIENT_OCCLUSION;
    if (is_crossed(center, lighting.to_sun, ENDLESS, radius)) dirty |= DIRTY_SUN_SHADOW;
    [[dont_flatten]] if ((candidates & DIRTY_LAMP_SHADOWS) != 0u && is_any_lamp_crossed(center, radius)) dirty |= DIRTY_LAMP_SHADOWS;
    return dirty & candidates;
}

// A box in the own space of a probe's side.
struct SideBox {
    vec3 origin;
    mat3 axes;
    vec3 low;
    vec3 high;
};

bool is_in_changed_light(SideBox box) {
    vec3 half_size = 0.5 * (lighting.changed_lights.high - lighting.changed_lights.low);
    vec3 center = (lighting.changed_lights.low - box.origin + half_size) * box.axes;
    half_size = half_size_along(half_size, box.axes);
    uint count = lighting.changed_lights.count;
    if (!boxes_meet(box.low, box.high, center - half_size, center + half_size)) count = 0u;
    bool meets = false;
    for (uint change = 0u; change < count; change++) {
        vec4 sphere = lighting.changed_lights.spheres[change];
        vec3 local = (sphere.xyz - box.origin) * box.axes;
        meets = distance(local, clamp(local, box.low, box.high)) <= sphere.w || meets;
    }
    return meets;
}

// What changes of the lights make dirty for the texels in a box.
uint dirty_from_lights(SideBox box, bool is_smooth) {
    uint dirty = lighting.dirty_everywhere | (is_in_changed_light(box) ? lighting.dirty_in_changed_lights : 0u);
    if ((table.flags & TABLE_NEW_VIEWPOINT) != 0u) dirty |= DIRTY_REFLECTED_SURFACE;
    return is_smooth ? dirty : dirty & ~(DIRTY_REFLECTION | DIRTY_RIPPLES);
}
