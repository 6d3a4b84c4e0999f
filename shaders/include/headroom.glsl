// Where light comes in steps, much of it cannot change a texel's colour, and its rays are not traced: lamps that fall
// short of their first step, and the ambient light in full sun.
#ifndef HEADROOM_GLSL
#define HEADROOM_GLSL
#include "paint.glsl"
#include "shading_point.glsl"

// What is left of a bound after rounding.
const float HEADROOM_MARGIN = 0.99;

// A texel as it is lit with no lamps.
struct Daylit {
    // If not, any light may show, and the rest means nothing.
    bool has_steps;
    float steps;
    float rounding;
    vec3 key;
    vec3 diffuse;
    // The most luminance of its gloss, and the most that lamps add to that for each unit of their own.
    float gloss;
    float gloss_per_lamp;
};

Daylit daylit(PackedSurface words, ShadingPoint point, bool has_sun) {
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    bool is_mirror = has_mirrors() && mirror_share(surface) > 0.0;
    bool has_steps = paint.steps > 0.0 && paint.ramp_size == 0u && !is_mirror && !glows(words.emission);

    vec3 to_sun = lighting.daylight.key_direction;
    float rounding = rounding_of(paint, point.threshold);
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    float shininess = shininess_of(roughness_of(surface));
    float highlight = has_sun ? highlight_of(brdf.normal, brdf.to_viewer, shininess, to_sun) : 0.0;
    return Daylit(has_steps, paint.steps, rounding, stepped_key(has_sun ? dot(brdf.normal, to_sun) : 0.0, paint.steps, rounding), brdf.diffuse,
                  luminance(brdf.specular * (painted_reflection(brdf) + lighting.daylight.key_color * highlight)),
                  max(brightest(brdf.specular) * highlight_per_cosine(shininess), NO_LIGHT));
}

// The luminance that lamps may add to the texel's stepped `light` without changing its colour. Gloss has steps of its
// own, and must stay below the first too.
float headroom_over(Daylit texel, vec3 light) {
    float below_step = luminance(light) * least_addition(LAMP_STOPS / (texel.steps - 1.0), texel.rounding);
    float spare_gloss = HEADROOM_MARGIN * least_addition(GLOSS_STEP, 0.5) * luminance(texel.diffuse * light) - texel.gloss;
    return texel.has_steps ? clamp(spare_gloss / texel.gloss_per_lamp, 0.0, HEADROOM_MARGIN * below_step) : 0.0;
}

// Whether its surroundings make no difference to it.
bool is_in_full_sun(Daylit texel) { return drowning_by(texel.key) >= 1.0 && headroom_over(texel, texel.key + sky_ambient(SUNLIT_FACING)) > 0.0; }

// `color` is its colour word.
bool is_in_full_sun(PackedSurface words, ShadingPoint point, uint color) {
    [[dont_flatten]] if (field_of(color, COLOR_SUNLIT) == 0u) return false;
    return is_in_full_sun(daylit(words, point, true));
}

#endif
