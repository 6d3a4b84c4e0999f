// Where light comes in steps, much of it cannot change a texel's colour, and its rays are not traced: lamps that fall
// short of their first step, and the ambient light in full sun.
#include "shade/paint.glsl"
#include "shade/shading_point.glsl"

// Bounds are scaled by this, to allow for rounding.
const float HEADROOM_MARGIN = 0.99;

// A texel as it is lit with no lamps.
struct Daylit {
    // If false, any light may show, and the other fields are unused.
    bool has_steps;
    float steps;
    float rounding;
    vec3 key;
    vec3 diffuse;
    float specular;
    // An upper bound on the luminance of its gloss, without any traced reflection.
    float gloss;
    float reflection_share;
};

Daylit daylit(PackedSurface words, ShadingPoint point, uint sun_word) {
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    bool has_steps = paint.steps > 0.0 && paint.ramp_size == 0u && !glows(words);

    vec3 to_sun = lighting.daylight.key_direction;
    float rounding = rounding_of(paint, point.threshold);
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    Sunlight sun = sunlight_of(sun_word, paint);
    float highlight = sun.openness * highlight_of(brdf.normal, brdf.to_viewer, shininess_of(surface.roughness), to_sun);
    return Daylit(has_steps, paint.steps, rounding, sun.tint * stepped_key(sun.openness * dot(brdf.normal, to_sun), paint.steps, rounding), brdf.diffuse,
                  brightest(brdf.specular), luminance(brdf.specular * (painted_reflection(brdf) + lighting.daylight.key_color * highlight)),
                  has_reflections() ? traced_share(surface) : 0.0);
}

// Whether its gloss falls short of the first step over its stepped `light`, with highlights of so much more luminance.
// A traced reflection is not stepped, so it always shows.
bool is_gloss_lost(Daylit texel, vec3 light, float highlights) {
    float first_step = HEADROOM_MARGIN * least_addition(GLOSS_STEP, 0.5) * luminance(texel.diffuse * light);
    return texel.reflection_share == 0.0 && texel.gloss + texel.specular * highlights < first_step;
}

// The two luminances of a LampLight.
struct LampBound {
    float irradiance;
    float highlights;
};

// Whether lamps leave its colour as it is under its stepped `light`.
bool are_lamps_lost(Daylit texel, vec3 light, LampBound lamps) {
    float first_step = HEADROOM_MARGIN * luminance(light) * least_addition(LAMP_STOPS / (texel.steps - 1.0), texel.rounding);
    bool are_highlights_lost = texel.specular * lamps.highlights == 0.0 || is_gloss_lost(texel, light, lamps.highlights);
    return texel.has_steps && lamps.irradiance < first_step && are_highlights_lost;
}

// Whether its ambient light makes no difference to it. That also dims a painted reflection, which a full reflector lacks.
bool is_in_full_sun(Daylit texel) {
    bool is_gloss_constant = texel.reflection_share == 1.0 || is_gloss_lost(texel, texel.key + sky_ambient(SUNLIT_FACING), 0.0);
    return texel.has_steps && drowning_by(texel.key) >= 1.0 && is_gloss_constant;
}

bool is_in_full_sun(PackedSurface words, ShadingPoint point, uint occlusion) {
    [[dont_flatten]] if (!has_bit(occlusion, OCCLUSION_SUN)) return false;
    return is_in_full_sun(daylit(words, point, field_of(occlusion, OCCLUSION_SUN)));
}
