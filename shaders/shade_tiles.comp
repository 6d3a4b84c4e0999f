// Shades the texels of each listed tile.
#version 460
#include "lighting.glsl"
#include "texels.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (GROUP_INDEX >= tile_work.shade.count) return;
    uint job = tile_jobs[GROUP_INDEX].shade;
    Face face = face_of_job(job);
    Texel texel = Texel(face.side, place_in_job(job, gl_LocalInvocationIndex));
    uint index = texel_index(face.slot, texel.place);

    float inverse_depth = shapes[index].inverse_depth;
    if (inverse_depth > 0.0) {
        Site site = Site(origin_of(face), texel_ray(texel) / inverse_depth, texel_width() / inverse_depth,
                         bayer_threshold(texel.place));
        uint sun = (job & JOB_TRACE_SUN) != 0u ? SUN_UNKNOWN : colors[index] & COLOR_SUNLIT;
        uvec2 words = surfaces[index];
        colors[index] = shade(unpack_surface(PackedSurface(words.x, words.y, emissions[index])), site, sun);
    }
    count_shading(inverse_depth > 0.0);
}
