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
    // The occlusion pass traces nothing for a texel that it finds in full sun. Two shaders may round that test
    // differently, even if it is `precise`, so this one goes by what that pass did.
    uint occlusion = occlusion_of(words, color);
    [[dont_flatten]] if (!is_full_sun && field_of(occlusion, OCCLUSION_IS_TRACED) != 0u) {
        ambient = ambient_light(point.origin + point.offset, normal, occlusion);
    }
    bool is_lampless = lamps.irradiance == 0.0;
    [[dont_flatten]] if (!is_lampless && texel.has_steps) {
        is_lampless = are_lamps_lost(texel, stepped_daylight(texel.key, ambient, normal, texel.steps, texel.rounding), lamps);
    }
    return Forecast(ambient, is_full_sun, is_lampless);
}

// What a texel's needs come to for its colour: 0 if it holds. One that glows carries its occlusion in place of its colour by now.
uint needs_of_color(uint index, PackedSurface words, uint needs) {
    return needs & ~NEEDS_MIRROR_CHECK | (take_new_image(words, index) || glows(words.emission) ? NEEDS_DAYLIGHT : 0u);
}

// Renews the colour word at `index`, whose bit for the sun is up to date, and `lamp_shadows`, as `Shadows.lamps`.
// Returns false if the colour holds.
bool renew_color(inout uint index, inout PackedSurface words, ShadingPoint point, uint needs, inout uint lamp_shadows) {
    uint color = colors[index];
    Forecast forecast = forecast_of(words, point, color);
    bool was_lampless = field_of(color, COLOR_LAMPLESS) != 0u;
    bool was_daylit_alone = was_lampless && field_of(color, COLOR_FULL_SUN) != 0u;
    if (was_daylit_alone && forecast.is_full_sun && forecast.is_lampless && !has_need(needs, NEEDS_DAYLIGHT)) return false;

    // As one word, these take fewer registers than as three masks of lanes.
    uint flags = afresh(as_field(field_of(color, COLOR_SUNLIT), COLOR_SUNLIT) | as_field(uint(forecast.is_full_sun), COLOR_FULL_SUN) |
                        as_field(uint(forecast.is_lampless), COLOR_LAMPLESS));
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (!forecast.is_lampless) {
        Shadows shadows = Shadows(field_of(flags, COLOR_SUNLIT), was_lampless ? UNTRACED : lamp_shadows);
        lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
        lamp_shadows = shadows.lamps;
        index = afresh(index);
        flags = afresh(flags);
    }
    Surroundings around = Surroundings(forecast.ambient, mirror_image_of(words, index));
    colors[index] = shade(words, point, around, field_of(flags, COLOR_SUNLIT) != 0u, lamps) | flags;
    return true;
}
