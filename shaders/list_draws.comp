// Writes an indirect draw for each marked instance.
#version 460
#include "draws.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    uint instance = THREAD_INDEX;
    if (instance >= frame.instance_count) return;
    uint draw_class = class_of(instance);
    uint first = first_item_of(draw_class);
    if (!is_marked(first + instance)) return;
    draws[draw_class * frame.instance_count + marked_before(first + instance, first)] =
        DrawIndexed(instances[instance].index_count, 1u, instances[instance].first_index,
                    instances[instance].first_vertex, instance | views_that_see(instance) << VIEW_MASK_SHIFT);
}
