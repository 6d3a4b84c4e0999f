// The one list of texels to shade. `cull` adds tiles, of the probes and of the sky, and then the texels of movers' sparse
// tiles. After those, `fill` adds hidden texels.
#include "common/work.glsl"

struct ShadeJob {
    // The index of a single texel, which takes one thread, or of a tile's first texel. A tile takes a workgroup.
    uint index;
    // DIRTY_ flags.
    uint dirty;
    // Those that hold only for the texels whose rays pass a moved caster.
    uint maybe_dirty;
};

struct PackedJob {
    uint index;
    uint flags;
};

const BitField JOB_DIRTY = BitField(0u, 16u);
const BitField JOB_MAYBE_DIRTY = BitField(16u, 16u);

struct ShadeList {
    WorkList jobs;
    uint tile_count;
    // The jobs that `cull` has added, if any of them is a single texel.
    uint culled_count;
};

buffer ShadeListBlock {
    ShadeList shade_list;
    PackedJob shade_jobs[];
};

ShadeJob load_job(uint entry) {
    return ShadeJob(shade_jobs[entry].index, field_of(shade_jobs[entry].flags, JOB_DIRTY), field_of(shade_jobs[entry].flags, JOB_MAYBE_DIRTY));
}

void store_job(uint entry, ShadeJob job) {
    shade_jobs[entry] = PackedJob(job.index, as_field(job.dirty, JOB_DIRTY) | as_field(job.maybe_dirty, JOB_MAYBE_DIRTY));
}

void list_tile_for_shading(ShadeJob job) {
    uint entry;
    APPEND(shade_list.jobs, 1u, entry);
    atomicMax(shade_list.tile_count, entry + 1u);
    store_job(entry, job);
}

// `entry` is one that the caller has added to the list's count.
void store_texel_job(uint entry, ShadeJob job) {
    uint earlier_texels = entry - shade_list.tile_count;
    if (earlier_texels % GROUP_SIZE == 0u) COVER_GROUP(shade_list.jobs, shade_list.tile_count + earlier_texels / GROUP_SIZE)
    store_job(entry, job);
}

void list_texel_for_shading(ShadeJob job) { store_texel_job(atomicAdd(shade_list.jobs.count, 1u), job); }
