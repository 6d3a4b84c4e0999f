// Lights one texel. Nothing here depends on the camera.
#ifndef LIGHTING_GLSL
#define LIGHTING_GLSL
#include "paint.glsl"
#include "shadows.glsl"
#include "surroundings.glsl"

struct ShadeCounts {
    uint texels;
    uint rays;
};

buffer ShadeCountBlock { ShadeCounts shade_counts; };

// `--show depth` is half as bright this many cells away.
const float HALF_BRIGHT_DEPTH = 8.0;

shared uint group_texels;
shared uint group_rays;

// One atomic per workgroup. Every invocation must call this once.
void count_shading(bool did_shade) {
    if (gl_LocalInvocationIndex == 0u) group_texels = group_rays = 0u;
    barrier();
    if (did_shade) atomicAdd(group_texels, 1u);
    if (rays_traced > 0u) atomicAdd(group_rays, rays_traced);
    barrier();
    if (gl_LocalInvocationIndex == 0u && group_texels > 0u) {
        atomicAdd(shade_counts.texels, group_texels);
        atomicAdd(shade_counts.rays, group_rays);
    }
}

// All the light that a surface sends to its viewer, but for its own.
vec3 reflected_light(Brdf brdf, float roughness, ShadingPoint point, Surroundings around, bool is_sunlit, LampLight lamps, out Irradiance arriving) {
    vec3 to_sun = lighting.daylight.key_direction;
    vec3 key = is_sunlit ? lighting.daylight.key_color : vec3(0.0);
    arriving.key_cosine = is_sunlit ? max(dot(brdf.normal, to_sun), 0.0) : 0.0;
    arriving.lamps = lamps.irradiance;
    vec3 highlights = lamps.highlights + key * highlight_of(brdf.normal, brdf.to_viewer, shininess_of(roughness), to_sun);
    vec3 direct = brdf.diffuse * (key * arriving.key_cosine + lamps.irradiance) + brdf.specular * highlights;
    vec3 ambient = flat_ambient(brdf.normal);
    vec3 painted = painted_reflection(brdf);
    if (has_indirect_light()) {
        vec3 indirect = indirect_light(point.origin + point.offset, brdf.normal, around.occlusion, ambient);
        painted *= min(brightest(indirect) / max(brightest(ambient), 1e-9), 1.0);
        ambient = indirect;
    }
    arriving.ambient = ambient;
    return brdf.diffuse * ambient + brdf.specular * (1.0 - brdf.mirror_share) * painted + direct + brdf.mirror * around.mirrored;
}

vec3 debug_color(Surface surface, ShadingPoint point, bool is_sunlit) {
    if (style.show == SHOW_NORMAL) return 0.5 + 0.5 * surface.normal;
    if (style.show == SHOW_DEPTH) return vec3(1.0 / (1.0 + (IS_PLANE ? length(point.offset) - table.plane.near : chebyshev(point.offset)) / (HALF_BRIGHT_DEPTH * lighting.cell)));
    if (style.show == SHOW_SHADOW) return vec3(is_sunlit);
    return surface.albedo_srgb;
}

// Returns a colour word. `lamps` is from `trace_shadows`, which comes first so that no ray waits beside an unpacked surface.
uint shade(PackedSurface words, ShadingPoint point, Surroundings around, bool is_sunlit, LampLight lamps) {
    Surface surface = unpack_surface(words);
    SurfaceStyle paint = surface_style(surface.style);
    if (paint.albedo_steps > 0.0 && takes_light(words)) surface.albedo_srgb = flatten_albedo(surface.albedo_srgb, paint.albedo_steps);
    // Highlights are as the probe's origin sees them, so they hold still while the camera moves in its cell.
    Brdf brdf = brdf_of(surface, -normalize(point.offset));
    if (has_mirrors()) add_mirror(brdf, surface);
    Irradiance arriving;
    vec3 light = reflected_light(brdf, roughness_of(surface), point, around, is_sunlit, lamps, arriving);
    uint sun = as_field(uint(is_sunlit), COLOR_SUNLIT);
    if (style.show > SHOW_SOURCE) return pack_bytes(debug_color(surface, point, is_sunlit)) | sun;
    return paint_texel(surface, paint, brdf, light, arriving, point.threshold) | sun;
}

#endif
