// Shades an explained point once more, by the functions that shade the picture, and notes the steps on the way.
#version 460
#include "explain/explained.glsl"
#include "shade/estimate.glsl"
#include "shade/identity.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = 1) in;

// Of the lamps that `trace_shadows` would add.
LampLight clear_lamps(PackedSurface words, ShadingPoint point) {
    LampLight sum = LampLight(vec3(0.0), vec3(0.0));
    NearbyLights nearby = takes_light(words) ? ALL_LIGHTS : NO_LIGHTS;
    for (uint light = next_light(nearby, point.origin + point.offset); light != NONE; light = next_light(nearby, point.origin + point.offset)) {
        Lamp lamp = lamp_for(light, words, point);
        if (explained_lights[light + 1u].state == LIGHT_CLEAR && may_show(strength_of(lamp, words))) add_lamp(sum, lamp);
    }
    return sum;
}

int steps_in(float value, float step, float rounding) { return int(round(in_steps_of(value, step, rounding) / step)); }

void note_ramp(SurfaceStyle paint, Irradiance arriving, vec3 normal, float rounding) {
    explained_paint.ramp_size = paint.ramp_size;
    if (paint.ramp_size > 0u) {
        explained_paint.ramp_step = ramp_step(paint, total_of(arriving) * style.exposure, rounding);
    } else if (paint.steps > 0.0) {
        float step = 1.0 / (paint.steps - 1.0);
        vec3 key = arriving.key_tint * stepped_key(arriving.key_cosine, paint.steps, rounding);
        vec3 day = stepped_daylight(key, arriving.ambient, normal, paint.steps, rounding);
        vec3 lit = stepped_light(arriving, normal, paint.steps, rounding);
        float open_share = luminance(ambient_share(arriving.ambient, normal));
        explained_paint.steps = uint(paint.steps);
        explained_paint.key_step = steps_in(arriving.key_cosine - ground_cosine(), step, rounding);
        explained_paint.ambient_step = steps_in(log2(open_share), AMBIENT_STOPS * step, rounding);
        explained_paint.lamp_step = steps_in(log2(luminance(lit) / luminance(day)), LAMP_STOPS * step, 0.5);
    }
}

void main() {
    explained_paint.kept_color = field_of(explained.color, COLOR_SRGB);
    explained_paint.fresh_color = explained_paint.kept_color;
    if (!explains_surface()) return;
    PackedSurface words = explained.surface;
    ShadingPoint point = explained_point();
    uint sun = explained_lights[0].state == LIGHT_CLEAR ? with_clouds(explained_lights[0].sun, words, point.origin + point.offset) : 0u;
    Estimate estimate = Estimate(vec3(0.0), false, false);
    if (explained.kind == SHOWS_OWN_SHADING) {
        estimate.ambient = ambient_light(point.origin + point.offset, normal_of(words), length(point.offset), explained.occlusion);
    } else {
        estimate = estimate_light(words, point, with_field(explained.occlusion, OCCLUSION_SUN, sun));
    }
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (!estimate.is_lampless) lamps = clear_lamps(words, point);
    uint color = shade(words, point, Surroundings(estimate.ambient, explained.reflection), sun, lamps);
    if (!is_identity_shown()) explained_paint.fresh_color = field_of(color, COLOR_SRGB);

    rematerialize(words, point);
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    explained_paint.normal = surface.normal;
    explained_paint.line = field_of(words.emission, EMISSION_LINE);
    explained_paint.ambient = estimate.ambient;
    explained_paint.takes_light = uint(takes_light(words));
    explained_paint.emission = surface.emission;
    explained_paint.base_color = field_of(words.albedo, ALBEDO_SRGB);
    Sunlight sunlight = sunlight_of(sun, paint);
    float key_cosine = sunlight.openness * max(dot(surface.normal, lighting.daylight.key_direction), 0.0);
    Irradiance arriving = Irradiance(estimate.ambient, key_cosine, sunlight.tint, lamps.irradiance);
    if (takes_light(words)) note_ramp(paint, arriving, surface.normal, rounding_of(paint, point.threshold));
}
