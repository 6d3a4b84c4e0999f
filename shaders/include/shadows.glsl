// Shadow rays to the key light and the lamps, and what a texel keeps of them.
#ifndef SHADOWS_GLSL
#define SHADOWS_GLSL
#include "brdf.glsl"
#include "lights.glsl"
#include "ramp.glsl"
#include "shade_counts.glsl"
#include "shading_point.glsl"
#include "trace.glsl"

// Lights that all together would not move a colour by one step are not worth their rays.
const float FAINT = 4e-4;

// Either field may be UNTRACED.
struct Shadows {
    // 1 if the key light reaches the point.
    uint sun;
    // A bit for each of the first steady lamps that shine its way, set if something is in between.
    uint lamps;
};

const uint UNTRACED = NONE;

// What the lamps give a point: the factors on its diffuse and on its specular colour.
struct LampLight {
    vec3 irradiance;
    vec3 highlights;
};

// About the most of a light that a surface sends on, without unpacking it.
float reflectance_bound(PackedSurface words, float cosine, float highlight) {
    float srgb = max(brightest(unpackUnorm4x8(words.albedo).rgb), 0.1);
    return srgb * srgb * cosine + highlight * (1.0 - roughness_of(words)) * style.specular;
}

Ray shadow_ray(ShadingPoint point, vec3 normal, vec3 to_light, float reach, uint casters) {
    rays_traced++;
    return Ray(ray_start(point, normal), to_light, 0.0, reach, casters, point.threshold, point.width);
}

bool is_sunlit(PackedSurface words, ShadingPoint point) {
    vec3 normal = normal_of(words);
    if (dot(normal, lighting.to_sun) <= 0.0) return false;
    if ((lighting.flags & LIGHTING_SHADOWS) == 0u) return true;
    return trace(shadow_ray(point, normal, lighting.to_sun, ENDLESS, INSTANCE_STILL | INSTANCE_MOVING), ANY_HIT).instance == NONE;
}

LightSample lamp_at(Light light, ShadingPoint point) {
    return sample_light(light, point.origin, point.offset, LAMP_RADIUS * lighting.cell, LAMP_RADIUS * lighting.cell);
}

// The luminance that the lamps would give with nothing in their way.
float unshadowed_lamps(vec3 normal, ShadingPoint point) {
    NearbyLights nearby = lights_near(point.origin + point.offset);
    float sum = 0.0;
    uint light = next_light(nearby);
    if (light != NONE) [[dont_unroll]] do {
        LightSample incident = lamp_at(load_light(light), point);
        sum += luminance(incident.color) * max(dot(normal, incident.to_light), 0.0);
        light = next_light(nearby);
    } while (light != NONE);
    return sum;
}

// Traces what `shadows` does not know, and fills it in. The key light is the first turn of the same loop as the lamps,
// so that the tracer is inlined only once.
LampLight trace_shadows(PackedSurface words, ShadingPoint point, uint casters, inout Shadows shadows) {
    bool has_shadows = (lighting.flags & LIGHTING_SHADOWS) != 0u;
    float least = FAINT / max(style.exposure * float(scene.light_count), 1e-9);
    vec3 normal = normal_of(words);
    vec3 to_light = lighting.to_sun;
    float reach = ENDLESS;
    bool needs_ray = shadows.sun == UNTRACED && dot(normal, to_light) > 0.0;
    bool is_lit = needs_ray || shadows.sun == 1u;
    bool knows_lamps = shadows.lamps != UNTRACED;
    if (!knows_lamps) shadows.lamps = 0u;

    NearbyLights nearby = lights_near(point.origin + point.offset);
    if (!takes_light(words)) nearby.next_word = NONE;
    LampLight sum = LampLight(vec3(0.0), vec3(0.0));
    // Of the lamp in hand: its colour here, its highlight, and its bit, if it has one.
    vec4 lamp = vec4(0.0);
    uint bit = 0u;
    uint kept = 0u;
    uint light = NONE;
    [[dont_unroll]] do {
        if (needs_ray && has_shadows) {
            is_lit = trace(shadow_ray(point, normal, to_light, reach, casters), ANY_HIT).instance == NONE;
            if (!is_lit) shadows.lamps |= bit;
        }
        if (light == NONE) shadows.sun = uint(is_lit);
        if (is_lit) {
            sum.irradiance += lamp.rgb * max(dot(normal, to_light), 0.0);
            sum.highlights += lamp.rgb * lamp.a;
        }

        light = next_light(nearby);
        if (light != NONE) {
            Light record = load_light(light);
            LightSample incident = lamp_at(record, point);
            to_light = incident.to_light;
            reach = incident.reach;
            lamp = vec4(incident.color, highlight_of(normal, -normalize(point.offset), shininess_of(roughness_of(words)), to_light));
            float strength = brightest(lamp.rgb) * reflectance_bound(words, dot(normal, to_light), lamp.a);
            bool is_kept = strength > 0.0 && record.layer == LAYER_STEADY && record.range > 0.0 && kept < KEPT_LAMPS;
            bit = uint(is_kept) << kept;
            kept += uint(is_kept);
            is_lit = strength > least && (shadows.lamps & bit) == 0u;
            needs_ray = is_lit && !(is_kept && knows_lamps);
        }
    } while (light != NONE);
    return sum;
}

#endif
