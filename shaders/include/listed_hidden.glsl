// The hidden texels that are listed for shading: a thread for each.
#ifndef LISTED_HIDDEN_GLSL
#define LISTED_HIDDEN_GLSL
#include "hidden.glsl"
#include "shading_point.glsl"

bool has_listed_hidden() { return THREAD_INDEX < hidden_work.stale.count; }

uint listed_hidden_needs() { return hidden_jobs[THREAD_INDEX].stale_needs; }

ShadingPoint point_of(HiddenJob job) {
    float depth = hidden[job.entry].depth;
    return ShadingPoint(job.origin, job.shift + depth * texel_ray(job.texel), depth * texel_width(), bayer_threshold(job.texel.place));
}

#endif
