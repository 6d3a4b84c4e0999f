// Paints a lit texel in its material's style.
#include "shade/brdf.glsl"
#include "shade/ramp.glsl"
#include "shade/style.glsl"

// Light blooms from a little over white. What glows of itself blooms from the start.
const float BLOOM_THRESHOLD = 1.2;
const float BLOOM_PER_LIGHT = 0.2;
const float BLOOM_PER_EMISSION = 0.15;
// The stops by which highlights and painted reflections may brighten a flat colour.
const float GLOSS_STEP = 0.5;
// A dark line shifts in hue as if it lay this much deeper in shade.
const float LINE_SHADE = 0.7;

// With its base colour flattened, if its style says so.
Surface styled_surface(PackedSurface words, out SurfaceStyle paint) {
    Surface surface = unpack_surface(words);
    paint = surface_style(surface.style);
    if (paint.albedo_steps > 0.0 && takes_light(words)) surface.albedo_srgb = flatten_albedo(surface.albedo_srgb, paint.albedo_steps);
    return surface;
}

// `reflected` is all that the surface sends to its viewer, of which `arriving` explains the diffuse part.
// `haze` is the share of it that the air hides. Returns a colour word.
uint paint_texel(Surface surface, uint line, SurfaceStyle paint, Brdf brdf, vec3 reflected, Irradiance arriving, float haze, float threshold) {
    vec4 air = vec4(lighting.daylight.horizon.rgb, haze);
    if (surface.is_unlit) return stylize(oklab_from_linear(linear_from_srgb(surface.albedo_srgb)), paint, line, 0.0, air, 1.0, threshold);

    vec3 light = total_of(arriving);
    bool has_own_ramp = paint.ramp_size > 0u;
    [[dont_flatten]] if (has_own_ramp || paint.steps > 0.0) {
        vec3 gloss = max(reflected - brdf.diffuse * light, 0.0);
        float rounding = rounding_of(paint, threshold);
        [[dont_flatten]] if (has_own_ramp) {
            light = ramp_color(paint, light * style.exposure, rounding) / max(style.exposure, 1e-3);
        } else {
            light = stepped_light(arriving, brdf.normal, paint.steps, rounding);
        }
        reflected = brdf.diffuse * light;
        reflected += mix(stepped_addition(reflected, gloss, GLOSS_STEP, 0.5), gloss, brdf.reflection_share);
    }
    float depth = shade_depth(light);
    if (paint.contrast != 1.0) reflected *= exp2((1.0 - paint.contrast) * SHADE_TO_SUN * min(depth, 4.0));

    vec3 radiance = reflected * style.exposure + surface.emission;
    float glow = BLOOM_PER_LIGHT * max(brightest(radiance) - BLOOM_THRESHOLD, 0.0) + BLOOM_PER_EMISSION * brightest(surface.emission);
    vec3 lab = oklab_from_linear(has_own_ramp ? radiance / max(brightest(radiance), 1.0) : compress_highlights(radiance));
    if (style.lift > 1.0 && paint.steps > 0.0 && !has_own_ramp) {
        // Chroma follows halfway, or the lifted colours would look chalky.
        float gain = style.lift / (1.0 + (style.lift - 1.0) * lab.x);
        lab *= vec3(gain, vec2(sqrt(gain)));
    }
    // A surface that mostly glows gets no hue shift.
    if (paint.hue_shift > 0.0 && luminance(surface.emission) < luminance(reflected)) {
        lab.yz = shift_hue(lab, paint, depth + (line >= LINE_VALLEY ? LINE_SHADE : 0.0));
    }
    return stylize(grade(lab, paint), paint, line, glow, air, 1.0, threshold);
}
