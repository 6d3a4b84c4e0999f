// Traces what each smooth hidden texel in the list mirrors, unless what it has kept must still be right.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "kept_mirror.glsl"
#include "listed_hidden.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (!has_listed_hidden()) return;
    HiddenJob job = stale_hidden_job(THREAD_INDEX);
    PackedSurface words = hidden[job.entry].surface;
    if (is_mirror(words)) renew_image(hidden_color_index(job.entry), point_of(job), normal_of(words), listed_hidden_needs());
}
