// Shades the texels of each listed tile of the sky.
#version 460
#include "sky.glsl"
#include "texels.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (GROUP_INDEX >= tile_work.sky.count) return;
    uint job = tile_jobs[GROUP_INDEX].sky;
    Face face = face_of_job(job);
    Texel texel = Texel(face.side, place_in_job(job, IN_GROUP));
    colors[tiled_index(sky_tile(face.slot, tile_in_job(job)), texel.place)] = shade_sky(texel);
}
