// Ordinary per-pixel shading in the same style: `direct` mode, and the last resort when hidden texels run out.
// Only with DIRECT do pixels trace their surroundings and get outlines. Every frame may need the last resort, so that stays small.
// Variants: RAY_QUERY DIRECT DIRECT+RAY_QUERY
#version 460
#include "common/pixels.glsl"
#include "shade/ambient_occlusion.glsl"
#include "shade/direct_outline.glsl"
#include "shade/identity.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = TILE_TEXELS) in;

uint occlusion_at(inout PackedSurface words, inout ShadingPoint point) {
    if (!has_indirect_light()) return 0u;
#ifdef DIRECT
    return trace_ambient_occlusion(words, point);
#else
    return guess_occlusion(point, normal_of(words));
#endif
}

vec3 reflection_at(uint index, PackedSurface words, ShadingPoint point) {
    [[dont_flatten]] if (!is_reflective(words)) return vec3(0.0);
#ifdef DIRECT
    return unpack_radiance(pixel_reflections[index]);
#else
    return painted_reflection(brdf_of(unpack_surface(words), -normalize(point.offset)));
#endif
}

// `index` is its `pixel_index`.
uint shade_pixel(ivec2 pixel, inout uint index) {
    PackedSurface words = surface_at(pixel);
#ifdef DIRECT
    pixel.x = int(rematerialize(uint(pixel.x)));
    words = with_line(words, line_at(pixel, true_triangle(pixel)));
#endif
    ShadingPoint point = point_at(pixel);
    uint occlusion = occlusion_at(words, point);
    Shadows shadows = Shadows(UNTRACED, UNTRACED);
    uint sun = UNTRACED;
#ifdef DIRECT
    // Only a ray of its own finds the tint of glass.
    if (HAS_EFFECTS) {
        sun = trace_sun(words, point);
        shadows.sun = 0u;
        rematerialize(words, point);
    }
#endif
    LampLight lamps = trace_shadows(words, point, MESH_KINDS, false, shadows);
    index = rematerialize(index);
    sun = with_clouds(sun == UNTRACED ? FULL_SUN * shadows.sun : sun, words, point.origin + point.offset);
    vec3 ambient = ambient_light(point.origin + point.offset, normal_of(words), length(point.offset), occlusion);
    return shade(words, point, Surroundings(ambient, reflection_at(index, words, point)), sun, lamps);
}

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (!is_in_picture(pixel)) return;
    uint index = pixel_index(pixel);
    if (uint(pixel.x) < view.direct_from && field_of(pixels[index].texel, PIXEL_INLINE) == 0u) return;
    pixels[index] = Pixel(PIXEL_SKY, true_depth(pixel));
    if (is_sky_at(pixel)) return;
    if (is_identity_shown()) {
        pixels[index].texel = inline_texel(identity_color(0u, pixel_ray(pixel).direction + view.eye, 0u, pixel));
        return;
    }
    uint color = shade_pixel(pixel, index);
    pixels[index].texel = inline_texel(color);
    count_shading(true);
}
