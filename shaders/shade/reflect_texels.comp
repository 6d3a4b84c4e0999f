// The second pass over the shade list: traces the reflections of smooth texels, with as little of each ray as it can.
// Variants: RAY_QUERY
#version 460
#include "shade/jobs.glsl"
#include "shade/reflection.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Whether what has moved in this frame may change what a ray shows.
bool is_disturbed(Ray ray, uint hit) {
    vec2 span = span_of(hit);
    if (has_bit(hit, HIT_HAS_DYNAMIC_LIGHT) || ends_near_dynamic_lamp(ray, span) || is_crossed(ray.origin, ray.direction, span.y, 0.0)) return true;
    // Only a dynamic mesh takes moving shadows.
    [[dont_flatten]] if (has_bit(hit, HIT_IS_STATIC) || span.y == ENDLESS) return false;
    vec3 middle = ray.origin + 0.5 * (span.x + span.y) * ray.direction;
    return dirty_from_casters(DIRTY_SUN_SHADOW | DIRTY_LAMP_SHADOWS, middle, 0.5 * (span.y - span.x)) != 0u;
}

void main() {
    ShadeJob job = own_job();
    if ((job.dirty & DIRTY_REFLECTION) == 0u) return;
    PackedSurface words = load_surface(job.index);
    if (!is_reflective(words)) return;

    CachedTexel cached = own_texel(job.index);
    words = turned_to_world(words, cached.probe);
    ShadingPoint point = point_of(cached, words);
    // A ripple has it show what the texel beside it would.
    if (is_water(words)) point.offset += (float(field_of(words.emission, EFFECT_RIPPLE)) - 1.0) * point.width * axes_of(cached.texel.side)[0];
    Ray ray = reflection_ray(point, normal_of(words));
    uint hit = (job.dirty & DIRTY_REFLECTED_SURFACE) != 0u ? 0u : reflections[job.index].hit;
    bool is_same_light = (job.dirty & DIRTY_REFLECTED_LIGHT) == 0u;
    if (is_same_light && hit != 0u && !is_disturbed(ray, hit)) return;

    if (passes_dynamic_mesh(ray, span_of(hit).y)) hit = with_field(hit, HIT_IS_STATIC, 0u);
    uint radiance = pack_radiance(trace_reflection(ray, spread_of(point), is_same_light, hit));
    // A new viewpoint also changes how much of it shows.
    if (radiance != reflections[job.index].radiance || (job.dirty & DIRTY_REFLECTED_SURFACE) != 0u) occlusions[job.index] |= as_field(1u, OCCLUSION_IS_UNSHADED);
    reflections[job.index] = Reflection(radiance, hit);
}
