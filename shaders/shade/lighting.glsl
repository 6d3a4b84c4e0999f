// Lights one texel. Nothing here depends on the camera.
#include "shade/paint.glsl"
#include "shade/shadows.glsl"

// The indirect light at a texel.
struct Surroundings {
    vec3 ambient;
    vec3 reflection;
};

struct Reflection {
    // A radiance word.
    uint radiance;
    // The HIT_ fields of reflection.glsl.
    uint hit;
};

// By texel index. It is allocated only for a scene with smooth materials.
buffer ReflectionBlock { Reflection reflections[]; };

// `--show depth` is half as bright this many cells away.
const float HALF_BRIGHT_DEPTH = 8.0;

bool is_reflective(PackedSurface words) { return has_reflections() && is_smooth(words); }

vec3 cached_reflection(PackedSurface words, uint index) {
    [[dont_flatten]] if (!is_reflective(words)) return vec3(0.0);
    return unpack_radiance(reflections[index].radiance);
}

// All the light that a surface sends to its viewer, but for its own.
vec3 reflected_light(Brdf brdf, float roughness, Surroundings around, Sunlight sun, LampLight lamps, out Irradiance arriving) {
    vec3 to_sun = lighting.daylight.key_direction;
    vec3 key = sun.tint * lighting.daylight.key_color;
    arriving.key_cosine = sun.openness * max(dot(brdf.normal, to_sun), 0.0);
    arriving.key_tint = sun.tint;
    arriving.lamps = lamps.irradiance;
    vec3 highlights = lamps.highlights + sun.openness * key * highlight_of(brdf.normal, brdf.to_viewer, shininess_of(roughness), to_sun);
    vec3 direct = brdf.diffuse * (key * arriving.key_cosine + lamps.irradiance) + brdf.specular * highlights;
    vec3 painted = painted_reflection(brdf);
    if (has_indirect_light()) painted *= min(brightest(around.ambient) / max(brightest(flat_ambient(brdf.normal)), 1e-9), 1.0);
    arriving.ambient = around.ambient;
    return brdf.diffuse * around.ambient + brdf.specular * (1.0 - brdf.reflection_share) * painted + direct + brdf.reflectance * around.reflection;
}

vec3 debug_color(Surface surface, ShadingPoint point, Sunlight sun) {
    if (style.show == SHOW_NORMAL) return 0.5 + 0.5 * surface.normal;
    float depth = IS_PLANE ? length(point.offset) - table.plane.near : chebyshev(point.offset);
    if (style.show == SHOW_DEPTH) return vec3(1.0 / (1.0 + depth / (HALF_BRIGHT_DEPTH * lighting.cell)));
    if (style.show == SHOW_SHADOW) return sun.openness * sun.tint;
    return surface.albedo_srgb;
}

// As in compose.comp, but from the probe's origin, so that the texel keeps its colour while the camera moves.
float haze_at(ShadingPoint point) {
    float thickness = IS_PLANE ? 0.0 : dot(style.haze_density * point.offset, style.haze_density * point.offset);
    return thickness / (thickness + HALF_HAZE);
}

// Returns a colour word. `lamps` is from `trace_shadows`, which comes first so that no ray waits beside an unpacked surface.
uint shade(PackedSurface words, ShadingPoint point, Surroundings around, uint sun, LampLight lamps) {
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    // Highlights are as the probe's origin sees them, so they hold still while the camera moves in its cell.
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    if (has_reflections()) add_reflection(brdf, surface);
    Irradiance arriving;
    vec3 light = reflected_light(brdf, surface.roughness, around, sunlight_of(sun, paint), lamps, arriving);
    if (style.show > SHOW_SOURCE) return pack_bytes(debug_color(surface, point, sunlight_of(sun, paint)));
    // A material's own style fills many registers, so it is read again and not held while the light is summed.
    paint = surface_style(rematerialize(surface.style));
    return paint_texel(surface, field_of(words.emission, EMISSION_LINE), paint, brdf, light, arriving, haze_at(point), point.threshold);
}
