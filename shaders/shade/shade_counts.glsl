// Counts the texels that are shaded, and their shadow rays.
#ifdef ADDRESSED
#extension GL_KHR_shader_subgroup_arithmetic : require
#endif

struct ShadeCounts {
    uint texels;
    uint rays;
};

buffer ShadeCountBlock { ShadeCounts shade_counts; };

uint rays_traced = 0u;

// An invocation calls this once. GPUs take one atomic for each subgroup. RenderDoc 1.24 cannot step a shader with a
// subgroup operation, and it hides addresses, so the bound form does without.
void count_shading(bool did_shade) {
    uvec2 sums = uvec2(did_shade, rays_traced);
#ifdef ADDRESSED
    sums = subgroupAdd(sums);
    if (!subgroupElect()) return;
#endif
    if (sums != uvec2(0u)) {
        atomicAdd(shade_counts.texels, sums.x);
        atomicAdd(shade_counts.rays, sums.y);
    }
}
