// Traces the reflection of each smooth pixel in `direct` mode.
// Variants: RAY_QUERY
#version 460
#include "common/pixels.glsl"
#include "shade/direct.glsl"
#include "shade/reflection.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    ivec2 pixel = ivec2(GRID_PLACE);
    if (!is_in_picture(pixel) || is_sky_at(pixel)) return;
    PackedSurface words = surface_at(pixel);
    if (!is_reflective(words)) return;
    uint index = pixel_index(pixel);
    pixel_reflections[index] = pack_radiance(trace_reflection(point_at(pixel), normal_of(words)));
}
