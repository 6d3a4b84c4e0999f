// Lights one texel. Nothing here depends on the camera.
#ifndef LIGHTING_GLSL
#define LIGHTING_GLSL
#include "headroom.glsl"
#include "shadows.glsl"
#include "surroundings.glsl"

// `--show depth` is half as bright this many cells away.
const float HALF_BRIGHT_DEPTH = 8.0;

// All the light that a surface sends to its viewer, but for its own.
vec3 reflected_light(Brdf brdf, float roughness, Surroundings around, bool has_sun, LampLight lamps, out Irradiance arriving) {
    vec3 to_sun = lighting.daylight.key_direction;
    vec3 key = has_sun ? lighting.daylight.key_color : vec3(0.0);
    arriving.key_cosine = has_sun ? max(dot(brdf.normal, to_sun), 0.0) : 0.0;
    arriving.lamps = lamps.irradiance;
    vec3 highlights = lamps.highlights + key * highlight_of(brdf.normal, brdf.to_viewer, shininess_of(roughness), to_sun);
    vec3 direct = brdf.diffuse * (key * arriving.key_cosine + lamps.irradiance) + brdf.specular * highlights;
    vec3 painted = painted_reflection(brdf);
    if (has_indirect_light()) painted *= min(brightest(around.ambient) / max(brightest(flat_ambient(brdf.normal)), 1e-9), 1.0);
    arriving.ambient = around.ambient;
    return brdf.diffuse * around.ambient + brdf.specular * (1.0 - brdf.mirror_share) * painted + direct + brdf.mirror * around.mirrored;
}

vec3 debug_color(Surface surface, ShadingPoint point, bool has_sun) {
    if (style.show == SHOW_NORMAL) return 0.5 + 0.5 * surface.normal;
    if (style.show == SHOW_DEPTH) return vec3(1.0 / (1.0 + (IS_PLANE ? length(point.offset) - table.plane.near : chebyshev(point.offset)) / (HALF_BRIGHT_DEPTH * lighting.cell)));
    if (style.show == SHOW_SHADOW) return vec3(has_sun);
    return surface.albedo_srgb;
}

// Returns a colour word. `lamps` is from `trace_shadows`, which comes first so that no ray waits beside an unpacked surface.
uint shade(PackedSurface words, ShadingPoint point, Surroundings around, bool has_sun, LampLight lamps) {
    SurfaceStyle paint;
    Surface surface = styled_surface(words, paint);
    // Highlights are as the probe's origin sees them, so they hold still while the camera moves in its cell.
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    if (has_mirrors()) add_mirror(brdf, surface);
    Irradiance arriving;
    vec3 light = reflected_light(brdf, roughness_of(surface), around, has_sun, lamps, arriving);
    uint sun = as_field(uint(has_sun), COLOR_SUNLIT);
    if (style.show > SHOW_SOURCE) return pack_bytes(debug_color(surface, point, has_sun)) | sun;
    return paint_texel(surface, paint, brdf, light, arriving, point.threshold) | sun;
}

// Renews the colour word at `index`, whose bit for the sun is up to date, and `lamp_shadows`, as `Shadows.lamps`.
// Returns false if the colour holds. That takes `is_daylight_kept`, for only other light to have changed.
bool renew_color(uint index, PackedSurface words, ShadingPoint point, bool is_daylight_kept, inout uint lamp_shadows) {
    uint color = colors[index];
    bool has_sun = field_of(color, COLOR_SUNLIT) != 0u;
    vec3 normal = normal_of(words);
    Daylit texel = daylit(words, point, has_sun);
    bool is_full_sun = is_in_full_sun(texel);
    vec3 ambient = flat_ambient(normal);
    [[dont_flatten]] if (!is_full_sun) ambient = ambient_light(point.origin + point.offset, normal, occlusion_of(words, color));

    float most_lamps = unshadowed_lamps(normal, point);
    bool is_lampless = most_lamps == 0.0;
    [[dont_flatten]] if (!is_lampless && texel.has_steps) {
        is_lampless = most_lamps < headroom_over(texel, stepped_daylight(texel.key, ambient, normal, texel.steps, texel.rounding));
    }
    bool was_lampless = field_of(color, COLOR_LAMPLESS) != 0u;
    if (is_daylight_kept && is_full_sun && is_lampless && field_of(color, COLOR_FULL_SUN) != 0u && was_lampless) return false;

    Shadows shadows = Shadows(uint(has_sun), was_lampless ? UNTRACED : lamp_shadows);
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (!is_lampless) {
        lamps = trace_shadows(words, point, INSTANCE_STILL | INSTANCE_MOVING, shadows);
        lamp_shadows = shadows.lamps;
    }
    colors[index] = shade(words, point, Surroundings(ambient, mirror_image_of(words, index)), has_sun, lamps) |
                    as_field(uint(is_full_sun), COLOR_FULL_SUN) | as_field(uint(is_lampless), COLOR_LAMPLESS);
    return true;
}

#endif
