// What a point of a translucent surface does to the light behind it.
#include "scene/material.glsl"

// The share of light that the clearest glass lets through. It scatters the rest, which shows its shape.
const float GLASS_CLARITY = 0.9;
// An alpha that varies over a surface comes in so many flat steps.
const float ALPHA_STEPS = 8.0;
// The solid part is drawn from SOLID_ALPHA on, and this one up to a little more, so that rounding leaves no gap.
const float WHOLLY_SOLID_ALPHA = 0.97;

struct Pane {
    // The factor on its own colour.
    float alpha;
    // The factor on what is behind it.
    vec3 clarity;
};

const Pane NO_PANE = Pane(0.0, vec3(1.0));

float in_alpha_steps(float share) { return floor(share * ALPHA_STEPS + 0.5) / ALPHA_STEPS; }

float transmission_at(uint material, Coordinates at) {
    float transmission = materials(material).factors.transmission;
    [[dont_flatten]] if ((materials(material).factors.flags & MATERIAL_CLEARED_BY_TEXTURE) != 0u) {
        transmission *= in_alpha_steps(sample_texture(materials(material).alpha_texture, at).r);
    }
    return GLASS_CLARITY * transmission;
}

// `color` is that of the vertices.
Pane pane_at(uint instance, vec4 color, Coordinates at) {
    uint material = instances(instance).material;
    [[dont_flatten]] if (materials(material).base_texture.texture != NONE) color *= sample_texture(materials(material).base_texture, at);
    float transmission = transmission_at(material, at);
    uint flags = materials(material).factors.flags;
    float alpha = materials(material).factors.alpha;
    bool has_solid_part = (instances(instance).flags & INSTANCE_CLEAR) == 0u;
    if (has_solid_part && transmission == 0.0 && alpha * color.a >= WHOLLY_SOLID_ALPHA) return NO_PANE;

    bool is_soft = (flags & (MATERIAL_BLEND | MATERIAL_MIXED)) != 0u;
    alpha = is_soft ? alpha * in_alpha_steps(color.a) : float(alpha * color.a >= materials(material).factors.cutoff);
    alpha *= 1.0 - float(field_of(instances(instance).flags, INSTANCE_FADE)) / 16.0;
    vec3 passed = transmission * min(color.rgb * materials(material).factors.base_color.rgb, 1.0);
    return Pane(alpha, (flags & MATERIAL_ADDED) != 0u ? vec3(1.0) : 1.0 - alpha + alpha * passed);
}
