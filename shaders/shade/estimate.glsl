// What can be known of a texel's light before any ray to a lamp.
#include "shade/headroom.glsl"
#include "shade/shadows.glsl"

// What the lamps would give with nothing in their way.
LampBound unshadowed_lamps(PackedSurface words, ShadingPoint point) {
    NearbyLights nearby = ALL_LIGHTS;
    LampBound sum = LampBound(0.0, 0.0);
    uint light = next_light(nearby, point.origin + point.offset);
    if (light != NONE) [[dont_unroll]] do {
        Lamp lamp = lamp_for(light, words, point);
        float brightness = luminance(lamp.incident.color);
        sum = LampBound(sum.irradiance + brightness * max(lamp.cosine, 0.0), sum.highlights + brightness * lamp.highlight);
        light = next_light(nearby, point.origin + point.offset);
    } while (light != NONE);
    return sum;
}

struct Estimate {
    vec3 ambient;
    // Whether the sun drowns its ambient light, and whether no lamp can show in it.
    bool is_full_sun;
    bool is_lampless;
};

Estimate estimate_light(PackedSurface words, ShadingPoint point, uint occlusion) {
    vec3 normal = normal_of(words);
    // The branch also keeps a compiler from holding the rest in registers beside the rays.
    [[dont_flatten]] if (!takes_light(words)) return Estimate(flat_ambient(normal), false, false);
    bool is_full_sun = is_in_full_sun(words, point, occlusion);
    vec3 ambient;
    // The occlusion pass traces nothing for a texel that it finds in full sun. Two shaders may round that test
    // differently, even if it is `precise`, so this one goes by what that pass did.
    [[dont_flatten]] if (!is_full_sun && has_bit(occlusion, OCCLUSION_AMBIENT)) {
        ambient = ambient_light(point.origin + point.offset, normal, length(point.offset), occlusion);
    } else {
        ambient = flat_ambient(normal);
    }
    rematerialize(words, point);
    LampBound lamps = unshadowed_lamps(words, point);
    bool is_lampless = lamps.irradiance == 0.0;
    [[dont_flatten]] if (!is_lampless) {
        Daylit texel = daylit(words, point, field_of(occlusion, OCCLUSION_SUN));
        [[dont_flatten]] if (texel.has_steps) {
            is_lampless = are_lamps_lost(texel, stepped_daylight(texel.key, ambient, normal_of(words), texel.steps, texel.rounding), lamps);
        }
    }
    return Estimate(ambient, is_full_sun, is_lampless);
}
