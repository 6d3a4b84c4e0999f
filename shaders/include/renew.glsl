// Brings a cached texel's colour up to date, with as few rays as its steps of light allow.
#include "headroom.glsl"
#include "lighting.glsl"
#include "needs.glsl"

// What the lamps would give with nothing in their way.
LampBound unshadowed_lamps(PackedSurface words, ShadingPoint point) {
    NearbyLights nearby = lights_near(point.origin + point.offset);
    LampBound sum = LampBound(0.0, 0.0);
    uint light = next_light(nearby);
    if (light != NONE) [[dont_unroll]] do {
        Lamp lamp = lamp_for(light, words, point);
        float brightness = luminance(lamp.incident.color);
        sum = LampBound(sum.irradiance + brightness * max(lamp.cosine, 0.0), sum.highlights + brightness * lamp.highlight);
        light = next_light(nearby);
    } while (light != NONE);
    return sum;
}

// What is known of a texel's light before any ray to a lamp.
struct Forecast {
    vec3 ambient;
    // As COLOR_FULL_SUN and COLOR_LAMPLESS.
    bool is_full_sun;
    bool is_lampless;
};

// `color` is the texel's colour word.
Forecast forecast_of(PackedSurface words, ShadingPoint point, uint color) {
    vec3 normal = normal_of(words);
    // The branch also keeps a compiler from holding the rest in registers beside the rays.
    [[dont_flatten]] if (!takes_light(words)) return Forecast(flat_ambient(normal), false, false);
    LampBound lamps = unshadowed_lamps(words, point);
    Daylit texel = daylit(words, point, field_of(color, COLOR_SUNLIT) != 0u);
    bool is_full_sun = is_in_full_sun(texel);
    vec3 ambient = flat_ambient(normal);
    [[dont_flatten]] if (!is_full_sun) ambient = ambient_light(point.origin + point.offset, normal, occlusion_of(words, color));
    bool is_lampless = lamps.irradiance == 0.0;
    [[dont_flatten]] if (!is_lampless && texel.has_steps) {
        is_lampless = are_lamps_lost(texel, stepped_daylight(texel.key, ambient, normal, texel.steps, texel.rounding), lamps);
    }
    return Forecast(ambient, is_full_sun, is_lampless);
}

// Renews the colour word at `index`, whose bit for the sun is up to date, and `lamp_shadows`, as `Shadows.lamps`.
// Returns false if the colour holds.
bool renew_color(inout uint index, inout PackedSurface words, ShadingPoint point, uint needs, inout uint lamp_shadows) {
    uint color = colors[index];
    // A texel that glows carries its occlusion in place of its colour by now.
    bool may_hold = !take_new_image(words, index) && !has_need(needs, NEEDS_DAYLIGHT) && !glows(words.emission);
    [[dont_flatten]] if (may_hold && (needs & ~NEEDS_MIRROR_CHECK) == 0u) return false;
    Forecast forecast = forecast_of(words, point, color);
    bool was_lampless = field_of(color, COLOR_LAMPLESS) != 0u;
    if (may_hold && forecast.is_full_sun && forecast.is_lampless && was_lampless && field_of(color, COLOR_FULL_SUN) != 0u) return false;

    bool has_sun = field_of(color, COLOR_SUNLIT) != 0u;
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (!forecast.is_lampless) {
        Shadows shadows = Shadows(uint(has_sun), was_lampless ? UNTRACED : lamp_shadows);
        lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
        lamp_shadows = shadows.lamps;
        index = afresh(index);
    }
    colors[index] = shade(words, point, Surroundings(forecast.ambient, mirror_image_of(words, index)), has_sun, lamps) |
                    as_field(uint(forecast.is_full_sun), COLOR_FULL_SUN) | as_field(uint(forecast.is_lampless), COLOR_LAMPLESS);
    return true;
}
