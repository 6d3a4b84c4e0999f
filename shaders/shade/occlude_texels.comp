// The first pass over the shade list: traces the sun's ray, and with AMBIENT the ambient occlusion.
// Variants: AMBIENT RAY_QUERY AMBIENT+RAY_QUERY
#version 460
#ifndef RAY_QUERY
#define PACKETS
#endif
#include "shade/ambient_occlusion.glsl"
#include "shade/headroom.glsl"
#include "shade/jobs.glsl"
#include "shade/shadows.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    ShadeJob job = own_job();
    // New daylight can take a texel out of full sun, and it then needs its ambient occlusion.
    const uint CONCERNS = DIRTY_SHADOWS | DIRTY_DAYLIGHT | DIRTY_CLOUD_SHADOW;
    if (((job.dirty | job.maybe_dirty) & CONCERNS) == 0u || is_sky(job.index)) return;
    CachedTexel cached = own_texel(job.index);
    ShadingPoint point = point_of(cached);
    uint dirty = job.dirty | dirty_from_casters(job.maybe_dirty, point.origin + point.offset, point.width);
    if ((dirty & CONCERNS) == 0u) return;

    PackedSurface words = turned_to_world(load_surface(job.index), cached.probe);
    point = point_of(cached, words);
    uint occlusion = occlusions[job.index];
    // Lamps are traced as the texel is shaded, since only then is it known whether they can show.
    if ((dirty & DIRTY_LAMP_SHADOWS) != 0u) occlusion = with_field(occlusion, OCCLUSION_HAS_LAMPS, 0u);
    if ((dirty & DIRTY_AMBIENT_OCCLUSION) != 0u) occlusion = without_ambient(occlusion);
    if ((dirty & DIRTY_SUN_SHADOW) != 0u) occlusion = with_field(occlusion, OCCLUSION_SUN, trace_sun(words, point));
    occlusion = with_field(occlusion, OCCLUSION_SUN, with_clouds(field_of(occlusion, OCCLUSION_SUN), words, point.origin + point.offset));
    count_shading(false);
#ifdef AMBIENT
    rematerialize(words, point);
    if (!has_bit(occlusion, OCCLUSION_AMBIENT) && takes_light(words) && !is_in_full_sun(words, point, occlusion)) {
        occlusion |= trace_ambient_occlusion(words, point);
    }
#endif
    if (occlusion != occlusions[job.index]) occlusions[job.index] = with_field(occlusion, OCCLUSION_IS_UNSHADED, 1u);
}
