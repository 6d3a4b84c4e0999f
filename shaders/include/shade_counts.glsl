// Counts the texels that are shaded, and their shadow rays.
#ifndef SHADE_COUNTS_GLSL
#define SHADE_COUNTS_GLSL

struct ShadeCounts {
    uint texels;
    uint rays;
};

buffer ShadeCountBlock { ShadeCounts shade_counts; };

uint rays_traced = 0u;
shared uint group_texels;
shared uint group_rays;

// One atomic per workgroup. Every invocation must call this once.
void count_shading(bool did_shade) {
    if (gl_LocalInvocationIndex == 0u) group_texels = group_rays = 0u;
    barrier();
    if (did_shade) atomicAdd(group_texels, 1u);
    if (rays_traced > 0u) atomicAdd(group_rays, rays_traced);
    barrier();
    if (gl_LocalInvocationIndex == 0u && group_texels + group_rays > 0u) {
        atomicAdd(shade_counts.texels, group_texels);
        atomicAdd(shade_counts.rays, group_rays);
    }
}

#endif
