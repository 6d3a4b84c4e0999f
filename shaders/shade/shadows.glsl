// Shadow rays to the key light and the lamps, and what a texel keeps of them.
#include "scene/lights.glsl"
#include "scene/trace.glsl"
#include "shade/brdf.glsl"
#include "shade/ramp.glsl"
#include "shade/shade_counts.glsl"
#include "shade/shading_point.glsl"

// Lamps are skipped if together they would change a colour by less than this.
const float FAINT = 4e-4;

// Either field may be UNTRACED.
struct Shadows {
    // 0 if the key light does not reach the point.
    uint sun;
    // A bit for each of the first static lamps that shine its way, set if something is in between.
    uint lamps;
};

const uint UNTRACED = NONE;

// What the lamps give a point: the factors on its diffuse and on its specular colour.
struct LampLight {
    vec3 irradiance;
    vec3 highlights;
};

// An approximate upper bound on a surface's reflectance, without unpacking it.
float reflectance_bound(PackedSurface words, float cosine, float highlight) {
    float srgb = max(brightest(unpackUnorm4x8(words.albedo).rgb), 0.1);
    return srgb * srgb * cosine + highlight * (1.0 - roughness_of(words)) * style.specular;
}

Ray shadow_ray(ShadingPoint point, vec3 normal, vec3 to_light, float reach, uint casters, bool has_plain_alpha) {
    return Ray(ray_start(point, normal), to_light, 0.0, reach, casters, point.threshold, point.width, has_plain_alpha);
}

bool has_shadows_on(PackedSurface words) { return (lighting.flags & LIGHTING_SHADOWS) != 0u && receives_shadows(words); }

// `passed_light` as a sun word.
uint passed_sun() {
    uvec3 channels = uvec3(bitCount(uvec3(passed_light, passed_light >> 3u, passed_light >> 6u) & 7u));
    return channels.r | channels.g << 2u | channels.b << 4u;
}

// Returns a sun word, with no cloud.
uint trace_sun(PackedSurface words, ShadingPoint point) {
    vec3 normal = normal_of(words);
    if (dot(normal, lighting.to_sun) <= 0.0) return 0u;
    if (!has_shadows_on(words)) return FULL_SUN;
    rays_traced++;
    Ray ray = shadow_ray(point, normal, lighting.to_sun, ENDLESS, MESH_KINDS | INSTANCE_CLEAR, false);
    bool is_clear = trace(ray, ANY_HIT).instance == NONE;
    if (is_clear == ((lighting.flags & LIGHTING_INVERTED_SHADOWS) != 0u)) return 0u;
    return passed_sun();
}

// A lamp as one point takes it.
struct Lamp {
    LightSample incident;
    float cosine;
    float highlight;
    // Whether it stays as it is, so that its shadow may be kept.
    bool is_static;
};

Lamp lamp_for(uint light, PackedSurface words, ShadingPoint point) {
    Light record = lights(light);
    LightSample incident = sample_light(record, point.origin, point.offset, LAMP_RADIUS * lighting.cell, LAMP_RADIUS * lighting.cell);
    vec3 normal = normal_of(words);
    float highlight = highlight_of(normal, -normalize(point.offset), shininess_of(roughness_of(words)), incident.to_light);
    return Lamp(incident, dot(normal, incident.to_light), highlight, record.channel == CHANNEL_STATIC && record.range > 0.0);
}

float strength_of(Lamp lamp, PackedSurface words) { return brightest(lamp.incident.color) * reflectance_bound(words, lamp.cosine, lamp.highlight); }

bool may_show(float strength) { return strength * style.exposure * float(scene.light_count) > FAINT; }

// While they are traced, `Shadows.lamps` also counts the static lamps so far, and the rays. That spares a register.
const BitField LAMPS_BLOCKED = BitField(0u, KEPT_LAMPS);
const BitField LAMPS_COUNTED = BitField(KEPT_LAMPS, 4u);
const BitField LAMPS_RAYS = BitField(KEPT_LAMPS + 4u, 28u - KEPT_LAMPS);

void add_lamp(inout LampLight sum, Lamp lamp) {
    sum.irradiance += lamp.incident.color * max(lamp.cosine, 0.0);
    sum.highlights += lamp.incident.color * lamp.highlight;
}

// Traces what `shadows` does not know, and fills it in. The key light is the first turn of the same loop as the lamps,
// so that the tracer is inlined only once. Masking `casters` lets a compiler drop the code for other kinds.
LampLight trace_shadows(inout PackedSurface words, inout ShadingPoint point, uint casters, bool has_plain_alpha, inout Shadows shadows) {
    bool knows_lamps = shadows.lamps != UNTRACED;
    uint lamps = knows_lamps ? shadows.lamps : 0u;
    bool has_sun = shadows.sun == UNTRACED ? dot(normal_of(words), lighting.to_sun) > 0.0 : shadows.sun != 0u;
    NearbyLights nearby = takes_light(words) ? ALL_LIGHTS : NO_LIGHTS;
    LampLight sum = LampLight(vec3(0.0), vec3(0.0));

    // These three describe the current light.
    bool needs_ray = has_shadows_on(words) && has_sun && shadows.sun == UNTRACED;
    bool is_kept = false;
    LightSample toward = LightSample(lighting.to_sun, ENDLESS, vec3(0.0));
    [[dont_unroll]] do {
        if (needs_ray) {
            lamps += as_field(1u, LAMPS_RAYS);
            bool is_clear = trace(shadow_ray(point, normal_of(words), toward.to_light, toward.reach, casters & MESH_KINDS, has_plain_alpha), ANY_HIT).instance == NONE;
            rematerialize(words, point);
            if (current_light(nearby) == NONE) {
                has_sun = is_clear;
            } else if (is_clear) {
                add_lamp(sum, lamp_for(current_light(nearby), words, point));
            } else if (is_kept) {
                lamps |= 1u << (field_of(lamps, LAMPS_COUNTED) - 1u);
            }
        }
        rematerialize(words, point);
        needs_ray = false;
        toward = LightSample(vec3(0.0), 0.0, vec3(0.0));
        if (next_light(nearby, point.origin + point.offset) == NONE) continue;

        Lamp lamp = lamp_for(current_light(nearby), words, point);
        float strength = strength_of(lamp, words);
        uint count = field_of(lamps, LAMPS_COUNTED);
        is_kept = strength > 0.0 && lamp.is_static && count < KEPT_LAMPS;
        lamps += as_field(uint(is_kept), LAMPS_COUNTED);
        bool is_known = is_kept && knows_lamps;
        bool may_shine = may_show(strength) && !(is_known && (lamps >> count & 1u) != 0u);
        needs_ray = may_shine && has_shadows_on(words) && !is_known;
        toward = lamp.incident;
        if (may_shine && !needs_ray) add_lamp(sum, lamp);
    } while (current_light(nearby) != NONE);
    rematerialize(words, point);
    rays_traced += field_of(lamps, LAMPS_RAYS);
    shadows = Shadows(uint(has_sun), field_of(lamps, LAMPS_BLOCKED));
    return sum;
}
