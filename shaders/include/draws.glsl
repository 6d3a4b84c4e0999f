// Culling instances for the camera or for a batch of faces, and the indirect draws that come of it.
#ifndef DRAWS_GLSL
#define DRAWS_GLSL
#include "batch.glsl"
#include "scene.glsl"
#include "texels.glsl"

// Each class has a run of `frame.instance_count` draws.
layout(binding = BINDING_DRAWS) writeonly buffer DrawBlock { DrawIndexed draws[]; };
layout(binding = BINDING_DRAW_MARKS) buffer DrawMarkBlock {
    uint draw_counts[CLASS_COUNT];
    uint marks[];
};
#include "stable_list.glsl"

uint class_of(uint instance) {
    uint flags = instances[instance].flags;
    if ((flags & INSTANCE_CUTOUT) != 0u) return CLASS_CUTOUT;
    if ((flags & INSTANCE_TWO_SIDED) != 0u) return CLASS_TWO_SIDED;
    return (flags & INSTANCE_MIRRORED) != 0u ? CLASS_MIRRORED : CLASS_SOLID;
}

uint first_item_of(uint draw_class) {
    return draw_class * ((frame.instance_count + LIST_BLOCK - 1u) / LIST_BLOCK * LIST_BLOCK);
}

// The pyramid is where |dot(p, right)| and |dot(p, down)| are at most dot(p, forward).
bool box_meets_pyramid(vec3 center, vec3 half_size, vec3 right, vec3 down, vec3 forward) {
    vec3 planes[5] = vec3[](forward + right, forward - right, forward + down, forward - down, forward);
    bool meets = true;
    for (uint plane = 0u; plane < 5u; plane++) {
        meets = meets && dot(planes[plane], center) + dot(abs(planes[plane]), half_size) >= 0.0;
    }
    return meets;
}

// A bit for each view that may see the instance.
uint views_that_see(uint instance) {
    if ((instances[instance].flags & batch.kinds) == 0u) return 0u;
    vec3 half_size = 0.5 * (instances[instance].bounds_max - instances[instance].bounds_min);
    vec3 center = instances[instance].bounds_min - batch.origin + half_size;
    if (batch.view_count == 0u) {
        return uint(box_meets_pyramid(center, half_size, frame.right / dot(frame.right, frame.right),
                                      frame.down / dot(frame.down, frame.down), frame.forward));
    }
    float scale = 1.0 / (1.0 + float(BORDER) * texel_width());
    uint views = 0u;
    for (uint view = 0u; view < batch.view_count; view++) {
        uint side = batch.sides[view];
        views |= uint(box_meets_pyramid(to_side(center, side), abs(to_side(half_size, side)), vec3(scale, 0.0, 0.0),
                                        vec3(0.0, scale, 0.0), vec3(0.0, 0.0, 1.0))) << view;
    }
    return views;
}

#endif
