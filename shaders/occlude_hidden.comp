// Traces the occlusion of each listed hidden texel, unless the texel has kept it or is in full sun.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "headroom.glsl"
#include "listed_hidden.glsl"
#include "occlusion.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (!has_listed_hidden()) return;
    HiddenJob job = stale_hidden_job(THREAD_INDEX);
    ShadingPoint point = point_of(job);
    PackedSurface words = hidden[job.entry].surface;
    if (!takes_light(words) || holds_occlusion(words.emission, point.origin + point.offset, true)) return;

    uint index = hidden_color_index(job.entry);
    uint occlusion = 0u;
    if (!is_in_full_sun(words, point, colors[index])) occlusion = trace_occlusion(words, point);
    if (glows(words.emission)) {
        colors[index] = carrying(colors[index], occlusion);
    } else {
        hidden[job.entry].surface.emission = occlusion;
    }
}
