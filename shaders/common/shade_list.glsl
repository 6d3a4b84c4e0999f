// The one list of texels to shade. `cull` adds tiles, of the probes and of the sky. After them, `fill` adds hidden texels.
#include "common/work.glsl"

struct ShadeJob {
    // The index of a hidden texel, which takes one thread, or of a tile's first texel. A tile takes a workgroup.
    uint index;
    // DIRTY_ flags.
    uint dirty;
    // Those that hold only for the texels whose rays pass a moved caster.
    uint maybe_dirty;
};

struct ShadeList {
    WorkList jobs;
    uint tile_count;
};

buffer ShadeListBlock {
    ShadeList shade_list;
    ShadeJob shade_jobs[];
};

void list_tile_for_shading(ShadeJob job) {
    uint entry;
    APPEND(shade_list.jobs, 1u, entry);
    atomicMax(shade_list.tile_count, entry + 1u);
    shade_jobs[entry] = job;
}

void list_texel_for_shading(ShadeJob job) {
    uint entry = atomicAdd(shade_list.jobs.count, 1u);
    uint earlier_texels = entry - shade_list.tile_count;
    if (earlier_texels % GROUP_SIZE == 0u) COVER_GROUP(shade_list.jobs, shade_list.tile_count + earlier_texels / GROUP_SIZE)
    shade_jobs[entry] = job;
}
