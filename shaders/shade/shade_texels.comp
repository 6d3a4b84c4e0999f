// The last pass over the shade list: gives each texel its colour.
// Variants: RAY_QUERY
#version 460
#include "shade/estimate.glsl"
#include "shade/identity.glsl"
#include "shade/jobs.glsl"
#include "shade/lighting.glsl"
#include "shade/sky.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Returns false if the texel's colour is still right.
bool update_color(uint index, CachedTexel cached, uint occlusion, bool only_lamps_changed) {
    PackedSurface words = turned_to_world(load_surface(index), cached.probe);
    ShadingPoint point = point_of(cached, words);
    Estimate estimate = estimate_light(words, point, occlusion);
    // A change of lamps cannot show in a texel that was in full sun with no lamp light, and still is.
    if (only_lamps_changed && estimate.is_full_sun && estimate.is_lampless && !has_bit(occlusion, OCCLUSION_HAS_LAMPS)) return false;

    Shadows shadows = Shadows(field_of(occlusion, OCCLUSION_SUN), has_bit(occlusion, OCCLUSION_HAS_LAMPS) ? field_of(occlusion, OCCLUSION_LAMPS) : UNTRACED);
    occlusions[index] = with_field(with_field(occlusion, OCCLUSION_IS_UNSHADED, 0u), OCCLUSION_HAS_LAMPS, uint(!estimate.is_lampless));
    LampLight lamps = LampLight(vec3(0.0), vec3(0.0));
    if (!estimate.is_lampless) {
        lamps = trace_shadows(words, point, MESH_KINDS, false, shadows);
        index = rematerialize(index);
        occlusions[index] = with_field(occlusions[index], OCCLUSION_LAMPS, shadows.lamps);
    }
    colors[index] = shade(words, point, Surroundings(estimate.ambient, cached_reflection(words, index)), HAS_EFFECTS ? field_of(occlusions[index], OCCLUSION_SUN) : shadows.sun, lamps);
    return true;
}

void main() {
    ShadeJob job = own_job();
    if ((job.dirty | job.maybe_dirty) == 0u) return;
    uint occlusion = 0u;
    [[dont_flatten]] if (!is_sky(job.index)) occlusion = occlusions[job.index];
    bool must_shade = (job.dirty & DIRTY_DAYLIGHT) != 0u || has_bit(occlusion, OCCLUSION_IS_UNSHADED);
    if (!must_shade && (job.dirty & DIRTY_LAMPLIGHT) == 0u) return;

    CachedTexel cached = own_texel(job.index);
    bool did_shade = is_sky(job.index);
    if (is_sky(job.index)) {
        colors[job.index] = shade_sky(cached.texel);
    } else if (is_identity_shown()) {
        vec3 origin = probes(cached.probe).first_origin + shift_in_frame(cached.probe, cached.shift);
        colors[job.index] = identity_color(probes(cached.probe).shell, origin, side_in_probe(cached.texel.side), cached.texel.place);
    } else {
        did_shade = update_color(job.index, cached, occlusion, !must_shade);
    }
    count_shading(did_shade);
}
