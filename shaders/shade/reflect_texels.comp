// The second pass over the shade list: traces the reflections of smooth texels, with as little of each ray as it can.
// Variants: RAY_QUERY
#version 460
#include "shade/jobs.glsl"
#include "shade/reflection.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    ShadeJob job = own_job();
    if ((job.dirty & DIRTY_REFLECTION) == 0u) return;
    PackedSurface words = load_surface(job.index);
    if (!is_reflective(words)) return;

    CachedTexel cached = own_texel(job.index);
    ShadingPoint point = point_of(cached);
    words = turned_to_world(words, cached.probe);
    Ray ray = reflection_ray(point, normal_of(words));
    uint hit = (job.dirty & DIRTY_REFLECTED_SURFACE) != 0u ? 0u : reflections[job.index].hit;
    if (passes_dynamic_mesh(ray, span_of(hit).y)) hit = with_field(hit, HIT_IS_STATIC, 0u);
    bool is_same_light = (job.dirty & DIRTY_REFLECTED_LIGHT) == 0u;
    bool is_static = has_bit(hit, HIT_IS_STATIC) && !has_bit(hit, HIT_HAS_DYNAMIC_LIGHT) && !ends_near_dynamic_lamp(ray, span_of(hit));
    if (is_static && is_same_light) return;

    uint radiance = pack_radiance(trace_reflection(ray, spread_of(point), is_same_light, hit));
    if (radiance != reflections[job.index].radiance) occlusions[job.index] |= as_field(1u, OCCLUSION_IS_UNSHADED);
    reflections[job.index] = Reflection(radiance, hit);
}
