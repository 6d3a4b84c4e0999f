// How much of the key light reaches a texel, past glass and clouds.
#include "common/style_settings.glsl"
#include "common/surface.glsl"
#include "shade/clouds.glsl"

// A sun word. Each channel has two bits, of the square root of the share that gets through. In shadow it is 0.
const BitField SUN_CHANNELS = BitField(0u, 6u);
const BitField SUN_IS_CLOUDED = BitField(6u, 1u);
const uint FULL_SUN = 63u;

struct Sunlight {
    // A factor on its colour.
    vec3 tint;
    // A factor on its cosine. That is put in steps later, so a cloud adds no new tone.
    float openness;
};

Sunlight plain_sunlight(bool is_lit) { return Sunlight(vec3(is_lit), float(is_lit)); }

Sunlight sunlight_of(uint sun, SurfaceStyle paint) {
    if (!HAS_EFFECTS || sun == 0u) return plain_sunlight(sun != 0u);
    vec3 root = vec3(uvec3(sun, sun >> 2u, sun >> 4u) & 3u) / 3.0;
    return Sunlight(root * root, has_bit(sun, SUN_IS_CLOUDED) ? 1.0 - paint.cloud_shadows : 1.0);
}

uint with_clouds(uint sun, PackedSurface words, vec3 position) {
    [[dont_flatten]] if (!HAS_EFFECTS || (lighting.flags & LIGHTING_CLOUD_SHADOWS) == 0u || sun == 0u || !receives_shadows(words)) return sun;
    return with_field(sun, SUN_IS_CLOUDED, uint(is_under_cloud(position)));
}
