// Where light comes in steps, full sun drowns the ambient light and faint lamps. Their rays are then not traced.
#ifndef FULL_SUN_GLSL
#define FULL_SUN_GLSL
#include "paint.glsl"
#include "shading_point.glsl"

// What is left of a bound after rounding.
const float HEADROOM_MARGIN = 0.99;

// Of a texel that the key light reaches: the luminance that lamps may give it without changing its colour. 0 if it is
// not in full sun, so that its surroundings may show.
float headroom_in_sun(PackedSurface words, ShadingPoint point) {
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    bool is_mirror = has_mirrors() && mirror_share(surface) > 0.0;
    [[dont_flatten]] if (paint.steps == 0.0 || paint.ramp_size > 0u || is_mirror || glows(words.emission)) return 0.0;

    vec3 to_sun = lighting.daylight.key_direction;
    float rounding = rounding_of(paint, point.threshold);
    vec3 key = stepped_key(max(dot(surface.normal, to_sun), 0.0), paint.steps, rounding);
    vec3 light = key + sky_ambient(SUNLIT_FACING);
    float below_step = luminance(light) * least_addition(LAMP_STOPS / (paint.steps - 1.0), rounding);

    // Gloss has steps of its own, and must stay below the first.
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    float shininess = shininess_of(roughness_of(surface));
    vec3 gloss = painted_reflection(brdf) + lighting.daylight.key_color * highlight_of(brdf.normal, brdf.to_viewer, shininess, to_sun);
    float spare = HEADROOM_MARGIN * least_addition(GLOSS_STEP, 0.5) * luminance(brdf.diffuse * light) - luminance(brdf.specular * gloss);
    float below_gloss = spare / max(brightest(brdf.specular) * highlight_per_cosine(shininess), NO_LIGHT);
    return drowning_by(key) < 1.0 ? 0.0 : clamp(below_gloss, 0.0, HEADROOM_MARGIN * below_step);
}

// `color` is its colour word.
float headroom_of(PackedSurface words, ShadingPoint point, uint color) {
    [[dont_flatten]] if (field_of(color, COLOR_SUNLIT) == 0u) return 0.0;
    return headroom_in_sun(words, point);
}

#endif
