// Traces the ray to the key light from each listed hidden texel, unless the texel has kept it.
// Variants: RAY_QUERY
#version 460
#include "colors.glsl"
#include "listed_hidden.glsl"
#include "needs.glsl"
#include "shadows.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (!has_listed_hidden() || !has_need(listed_hidden_needs(), NEEDS_SUN_RAY)) return;
    HiddenJob job = stale_hidden_job(THREAD_INDEX);
    colors[hidden_color_index(job.entry)] = as_field(uint(is_sunlit(hidden[job.entry].surface, point_of(job))), COLOR_SUNLIT);
    count_shading(false);
}
