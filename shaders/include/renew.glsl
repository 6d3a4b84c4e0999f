// Brings a cached texel's colour up to date, with as few rays as its steps of light allow.
#include "headroom.glsl"
#include "lighting.glsl"

// What is known of a texel's light before any ray to a lamp.
struct Forecast {
    vec3 ambient;
    // COLOR_FULL_SUN and COLOR_LAMPLESS.
    uint flags;
};

// `color` is the texel's colour word.
Forecast forecast_of(PackedSurface words, ShadingPoint point, uint color) {
    vec3 normal = normal_of(words);
    // The branch also keeps a compiler from holding the rest in registers beside the rays.
    [[dont_flatten]] if (!takes_light(words)) return Forecast(flat_ambient(normal), 0u);
    float most_lamps = unshadowed_lamps(normal, point);
    Daylit texel = daylit(words, point, field_of(color, COLOR_SUNLIT) != 0u);
    bool is_full_sun = is_in_full_sun(texel);
    vec3 ambient = flat_ambient(normal);
    [[dont_flatten]] if (!is_full_sun) ambient = ambient_light(point.origin + point.offset, normal, occlusion_of(words, color));
    bool is_lampless = most_lamps == 0.0;
    [[dont_flatten]] if (!is_lampless && texel.has_steps) {
        is_lampless = most_lamps < headroom_over(texel, stepped_daylight(texel.key, ambient, normal, texel.steps, texel.rounding));
    }
    return Forecast(ambient, as_field(uint(is_full_sun), COLOR_FULL_SUN) | as_field(uint(is_lampless), COLOR_LAMPLESS));
}

// Renews the colour word at `index`, whose bit for the sun is up to date, and `lamp_shadows`, as `Shadows.lamps`.
// Returns false if the colour holds. That takes `is_daylight_kept`: that only other light has changed.
bool renew_color(uint index, PackedSurface words, ShadingPoint point, bool is_daylight_kept, inout uint lamp_shadows) {
    uint color = colors[index];
    Forecast forecast = forecast_of(words, point, color);
    uint both_times = color & forecast.flags;
    if (is_daylight_kept && field_of(both_times, COLOR_FULL_SUN) != 0u && field_of(both_times, COLOR_LAMPLESS) != 0u) return false;

    Shadows shadows = Shadows(field_of(color, COLOR_SUNLIT), field_of(color, COLOR_LAMPLESS) != 0u ? UNTRACED : lamp_shadows);
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (field_of(forecast.flags, COLOR_LAMPLESS) == 0u) {
        lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
        lamp_shadows = shadows.lamps;
    }
    colors[index] = shade(words, point, Surroundings(forecast.ambient, mirror_image_of(words, index)), shadows.sun != 0u, lamps) | forecast.flags;
    return true;
}
