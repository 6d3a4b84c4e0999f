// What each light gives an explained point, and what is in its way. Every ray is traced anew.
// Variants: RAY_QUERY
#version 460
#include "explain/explained.glsl"
#include "shade/shadows.glsl"

layout(local_size_x = GROUP_SIZE) in;

void main() {
    if (!explains_surface() || THREAD_INDEX > scene.light_count) return;
    PackedSurface words = explained.surface;
    ShadingPoint point = explained_point();
    vec3 normal = normal_of(words);
    bool is_key = THREAD_INDEX == 0u;
    LightSample key = LightSample(lighting.to_sun, ENDLESS, lighting.daylight.key_color);
    Lamp lamp = Lamp(key, dot(normal, lighting.daylight.key_direction), 0.0, false);
    if (!is_key) lamp = lamp_for(THREAD_INDEX - 1u, words, point);
    if (!is_key && brightest(lamp.incident.color) <= 0.0) return;

    vec3 irradiance = lamp.incident.color * max(lamp.cosine, 0.0);
    bool is_behind = dot(normal, lamp.incident.to_light) <= 0.0;
    explained_lights[THREAD_INDEX] = ExplainedLight(irradiance, is_behind ? LIGHT_BEHIND : LIGHT_CLEAR, uvec2(0u), FULL_SUN, NONE);
    if (is_behind || !has_shadows_on(words)) return;
    Ray ray = shadow_ray(point, normal, lamp.incident.to_light, lamp.incident.reach, MESH_KINDS | INSTANCE_CLEAR, false);
    uint blocker = trace(ray, NEAREST_HIT).instance;
    explained_lights[THREAD_INDEX].blocker = blocker;
    explained_lights[THREAD_INDEX].sun = passed_sun();
    if (blocker != NONE) explained_lights[THREAD_INDEX].state = LIGHT_BLOCKED;
}
