// Gives each thread of a shading pass its texel, wherever that is stored.
#include "common/dirty.glsl"
#include "common/shade_list.glsl"
#include "shade/cached_texel.glsl"

// Set if the compute queue has shaded what `cull` listed already.
layout(push_constant) uniform JobBlock { uint skips_tiles; };

const ShadeJob NO_JOB = ShadeJob(0u, 0u, 0u);

// The threads of a tile share their job, face and probe. Branching on this keeps those loads uniform.
bool has_tile() { return GROUP_INDEX < shade_list.tile_count; }

uint own_page() { return shade_jobs[GROUP_INDEX].index / TILE_TEXELS; }

// The job of this thread's texel, or NO_JOB.
ShadeJob own_job() {
    [[dont_flatten]] if (has_tile()) {
        ShadeJob job = load_job(GROUP_INDEX);
        bool exists = is_sky(job.index) || has_texel(tiles[own_page()].occupied, IN_GROUP);
        return exists && skips_tiles == 0u ? ShadeJob(job.index + IN_GROUP, job.dirty, job.maybe_dirty) : NO_JOB;
    }
    uint entry = shade_list.tile_count + (GROUP_INDEX - shade_list.tile_count) * GROUP_SIZE + IN_GROUP;
    bool is_shaded = skips_tiles != 0u && entry < shade_list.culled_count;
    return entry < shade_list.jobs.count && !is_shaded ? load_job(entry) : NO_JOB;
}

CachedTexel own_texel(uint index) {
    [[dont_flatten]] if (has_tile()) return locate_in_tile(own_page(), IN_GROUP);
    return locate(index);
}
