// How a surface reflects light: Lambert's law, and a Blinn-Phong highlight in flat steps, as a pixel artist paints one.
#include "common/style_settings.glsl"
#include "common/surface.glsl"
#include "shade/ambient.glsl"

// Of a smooth surface that is no metal. Above the physical 0.04, so that it survives posterizing.
const float DIELECTRIC_REFLECTANCE = 0.06;
// Of a glaze. Far above that of water, so that its image shows from above as well.
const float GLAZE_REFLECTANCE = 0.38;
// How much diffuse light a polished metal loses. It keeps some, or it would be black wherever it reflects nothing.
const float METAL_DIFFUSE_LOSS = 0.7;
// A narrower highlight would fall between texels.
const float NARROWEST_LOBE = 0.08;

// The highlight is a core inside a sheen. Each ends where the lobe's exponent reaches x, and has the strength y.
const vec2 HIGHLIGHT_CORE = vec2(0.35, 1.6);
const vec2 HIGHLIGHT_SHEEN = vec2(1.4, 0.5);
// A tight highlight is brighter than a wide one, within bounds that keep both inside the bands.
const float WIDE_HIGHLIGHT_GAIN = 0.6;
const float SHININESS_PER_GAIN = 24.0;
const float TIGHT_HIGHLIGHT_GAIN = 3.0;
// A highlight fades out over the last quarter of the cosine, and does not end in a line at the terminator.
const float TERMINATOR_FADE = 4.0;

// What makes metal read as metal: a reflected world of dark ground, bright horizon and sky. The two bands beside the
// horizon are this high.
const float HORIZON_BAND = 0.35;
const float DISTANT_GROUND = 0.5;
const float KEY_LIGHT_IN_HORIZON = 0.6;
const float HORIZON_IN_SKY = 0.35;

struct Brdf {
    vec3 normal;
    vec3 to_viewer;
    vec3 diffuse;
    vec3 specular;
    // How far a traced reflection takes the place of the painted one, and the factor on it.
    float reflection_share;
    vec3 reflectance;
};

Brdf brdf_of(Surface surface, vec3 to_viewer) {
    vec3 albedo = linear_from_srgb(surface.albedo_srgb);
    float metallic = surface.metallic;
    float roughness = surface.roughness;
    // A rough metal scatters so widely that it is as good as diffuse.
    float gloss = (1.0 - roughness * roughness) * min(style.specular, 1.0);
    vec3 specular = mix(vec3(DIELECTRIC_REFLECTANCE * (1.0 - roughness) * (1.0 - roughness)), albedo, metallic);
    return Brdf(surface.normal, to_viewer, albedo * (1.0 - METAL_DIFFUSE_LOSS * metallic * gloss),
                specular * gloss * max(style.specular, 1.0), 0.0, vec3(0.0));
}

float traced_share(Surface surface) { return reflection_share(surface) * min(volume.strength, 1.0); }

// By Schlick's approximation of Fresnel's law. Reflected light is not also scattered.
void add_reflection(inout Brdf brdf, Surface surface) {
    float slant = 1.0 - clamp(dot(brdf.normal, brdf.to_viewer), 0.0, 1.0);
    // The share that any material reflects.
    float white = mix(surface.is_glazed ? GLAZE_REFLECTANCE : 0.0, 1.0, slant * slant * slant * slant * slant);
    float gain = min(style.specular, 1.0);
    brdf.reflection_share = traced_share(surface);
    brdf.reflectance = brdf.reflection_share * mix(brdf.specular, vec3(gain), white);
    brdf.diffuse *= 1.0 - brdf.reflection_share * gain * mix(surface.metallic, 1.0, white);
}

float shininess_of(float roughness) {
    float lobe = max(roughness * roughness, NARROWEST_LOBE);
    return 2.0 / (lobe * lobe);
}

float highlight_gain(float shininess) { return min(WIDE_HIGHLIGHT_GAIN + shininess / SHININESS_PER_GAIN, TIGHT_HIGHLIGHT_GAIN); }

// The factor on a light's colour and the specular colour. It needs so little of a surface that it can be summed
// between shadow rays, before the rest is unpacked.
float highlight_of(vec3 normal, vec3 to_viewer, float shininess, vec3 to_light) {
    float exponent = shininess * (1.0 - dot(normal, normalize(to_light + to_viewer)));
    float highlight = exponent < HIGHLIGHT_CORE.x ? HIGHLIGHT_CORE.y : exponent < HIGHLIGHT_SHEEN.x ? HIGHLIGHT_SHEEN.y : 0.0;
    return highlight * highlight_gain(shininess) * clamp(TERMINATOR_FADE * dot(normal, to_light), 0.0, 1.0);
}

// The reflection of a surface that traces no ray for it.
vec3 painted_reflection(Brdf brdf) {
    vec3 above = lighting.daylight.ambient_above.rgb;
    vec3 below = lighting.daylight.ambient_below.rgb;
    float height = reflect(-brdf.to_viewer, brdf.normal).y;
    vec3 horizon = vec3(brightest(above + KEY_LIGHT_IN_HORIZON * lighting.daylight.key_color));
    return height < -HORIZON_BAND ? below
         : height < 0.0           ? DISTANT_GROUND * below
         : height < HORIZON_BAND  ? horizon
                                  : mix(above, horizon, HORIZON_IN_SKY);
}
