// Shades the hidden texels that pixels asked for.
// Variants: RAY_QUERY
#version 460
#include "identity.glsl"
#include "listed_hidden.glsl"
#include "renew.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (!has_listed_hidden()) return;
    HiddenJob job = stale_hidden_job(THREAD_INDEX);
    uint index = hidden_color_index(job.entry);
    if (is_identity_shown()) {
        colors[index] = identity_color(job.probe, job.origin + job.shift, job.texel);
        return;
    }
    PackedSurface words = hidden[job.entry].surface;
    uint needs = needs_of_color(index, words, listed_hidden_needs());
    uint lamp_shadows = UNTRACED;
    if (needs != 0u) count_shading(renew_color(index, words, point_of(job), needs, lamp_shadows));
}
