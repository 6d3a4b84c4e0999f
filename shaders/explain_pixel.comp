// Finds the surface of a pixel that was shaded by itself, as shade_pixels.comp does.
#version 460
#include "brdf.glsl"
#include "direct_outline.glsl"
#include "explained.glsl"
#include "radiance.glsl"
#include "surroundings.glsl"

layout(local_size_x = 1) in;

void main() {
    if (field_of(asked_texel(), PIXEL_INLINE) == 0u) return;
    PackedSurface words = surface_at(asked_pixel);
    ShadingPoint point = point_at(asked_pixel);
    note_surface(SHOWS_OWN_SHADING, words, point, true_triangle(asked_pixel));
    explained.color = field_of(asked_texel(), PIXEL_PAYLOAD);
    if (has_direct_pixels()) {
        if (is_mirror(words)) explained.mirrored = unpack_radiance(pixel_mirrors[pixel_index(asked_pixel)]);
        explained.surface = with_line(words, line_at(asked_pixel, true_triangle(asked_pixel)));
    } else if (is_mirror(words)) {
        explained.mirrored = painted_reflection(brdf_of(unpack_surface(words), -normalize(point.offset)));
    }
}
