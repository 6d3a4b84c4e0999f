// Gives each thread of a shading pass its texel, wherever that is stored.
#include "common/dirty.glsl"
#include "common/shade_list.glsl"
#include "shade/cached_texel.glsl"

// Set if the compute queue has shaded the list's tiles already.
layout(push_constant) uniform JobBlock { uint skips_tiles; };

// The job of this thread's texel. Nothing is dirty in it if there is no such texel.
ShadeJob own_job() {
    uint tile_count = shade_list.tile_count;
    bool is_tile = GROUP_INDEX < tile_count;
    uint entry = is_tile ? GROUP_INDEX : tile_count + (GROUP_INDEX - tile_count) * GROUP_SIZE + IN_GROUP;
    if (entry >= shade_list.jobs.count || is_tile && skips_tiles != 0u) return ShadeJob(0u, 0u, 0u);
    ShadeJob job = shade_jobs[entry];
    if (!is_tile) return job;
    bool exists = is_sky(job.index) || has_texel(tiles[job.index / TILE_TEXELS].occupied, IN_GROUP);
    return exists ? ShadeJob(job.index + IN_GROUP, job.dirty, job.maybe_dirty) : ShadeJob(0u, 0u, 0u);
}
