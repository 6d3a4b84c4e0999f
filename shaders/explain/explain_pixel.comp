// Finds the surface and the surroundings of a pixel that was shaded by itself, as shade_pixels.comp does.
// Variants: RAY_QUERY
#version 460
#include "explain/explained.glsl"
#include "shade/ambient_occlusion.glsl"
#include "shade/direct_outline.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = 1) in;

void main() {
    if (!has_bit(asked_texel(), PIXEL_INLINE)) return;
    PackedSurface words = surface_at(asked_pixel);
    ShadingPoint point = point_at(asked_pixel);
    note_surface(SHOWS_OWN_SHADING, words, point, true_triangle(asked_pixel));
    explained.color = field_of(asked_texel(), PIXEL_PAYLOAD);
    if (has_direct_pixels()) {
        if (is_reflective(words)) explained.reflection = unpack_radiance(pixel_reflections[pixel_index(asked_pixel)]);
        explained.surface = with_line(words, line_at(asked_pixel, true_triangle(asked_pixel)));
        if (has_indirect_light()) explained.occlusion = trace_ambient_occlusion(words, point);
    } else {
        if (is_reflective(words)) explained.reflection = painted_reflection(brdf_of(unpack_surface(words), -normalize(point.offset)));
        if (has_indirect_light()) explained.occlusion = guess_occlusion(point, normal_of(words));
    }
}
