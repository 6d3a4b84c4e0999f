// The bounced light of a lamp that moves or flickers ends near its range, so that it relights little beyond that.
#include "light/volume.glsl"
#include "scene/lights.glsl"

// It fades out over this last share of the way.
const float DYNAMIC_LAMP_FADE = 0.4;

// How much of that light a probe takes.
float dynamic_lamp_share(uint level, vec3 position) {
    float least_reach = level < FINE_LEVELS ? LEAST_DYNAMIC_LAMP_REACH : 1e-6;
    NearbyLights nearby = ALL_LIGHTS;
    float share = 0.0;
    uint next = next_light(nearby, position);
    if (next != NONE) do {
        Light light = lights(next);
        float end = max(light.range - IRRADIANCE_REACH * volume.levels[level].spacing, least_reach * light.range);
        if (light.channel == CHANNEL_DYNAMIC) share = max(share, (1.0 - distance(light.position, position) / end) / DYNAMIC_LAMP_FADE);
        next = next_light(nearby, position);
    } while (next != NONE);
    return min(share, 1.0);
}
