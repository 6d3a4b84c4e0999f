// Counts the texels that are shaded, and their shadow rays.
#ifndef SHADE_COUNTS_GLSL
#define SHADE_COUNTS_GLSL
#extension GL_KHR_shader_subgroup_arithmetic : require

struct ShadeCounts {
    uint texels;
    uint rays;
};

buffer ShadeCountBlock { ShadeCounts shade_counts; };

uint rays_traced = 0u;

// One atomic for each subgroup. An invocation calls this once.
void count_shading(bool did_shade) {
    uvec2 sums = subgroupAdd(uvec2(did_shade, rays_traced));
    if (subgroupElect() && sums != uvec2(0u)) {
        atomicAdd(shade_counts.texels, sums.x);
        atomicAdd(shade_counts.rays, sums.y);
    }
}

#endif
