// Patches stand for the static surfaces that the volume's rays meet. Each probe has one for each way that a surface may face.
#include "common/cube.glsl"
#include "light/volume.glsl"
#include "scene/hit.glsl"

// The probes or patches that one dispatch works on, since a bake may be spread over frames.
struct VolumeSlice {
    uint first;
    uint end;
    uint channel;
};

// A point at which a patch is lit: where a ray of the volume meets it.
struct PatchSample {
    // The ray, and the normal there.
    uint ray;
    float distance;
};

struct Patch {
    PatchSample samples[PATCH_SAMPLES];
    // A radiance word.
    uint emission;
    // Three bytes of linear albedo, and PATCH_SAMPLE_COUNT.
    uint albedo;
};

const BitField PATCH_SAMPLE_COUNT = BitField(24u, 7u);

// A ray of the volume. The upper 10 bits of its word are free for other fields.
const BitField RAY_IS_BACKWARD = BitField(0u, 1u);
const BitField RAY_PAIR = BitField(1u, 7u);
const BitField RAY_PROBE = BitField(8u, 14u);
// PatchSample.ray: a point of the octahedron, with this many steps to each side of 0.
const BitField SAMPLE_NORMAL_X = BitField(22u, 5u);
const BitField SAMPLE_NORMAL_Y = BitField(27u, 5u);
const float SAMPLE_NORMAL_STEPS = 15.0;

ARRAY(Patch, patches, 8);
#define patches(index) ITEM_AT(volume.addresses.patch_array, patches, index)

// A word of `links`: the patches that a ray and its opposite meet.
const BitField LINK_FORWARD = BitField(0u, 16u);
const BitField LINK_BACKWARD = BitField(16u, 16u);
const uint LINK_TO_SKY = 0xffffu;

// Rays from a patch start this many spacings off it, and this share of its coordinates further.
const float PATCH_LIFT = 0.004;
const float PATCH_LIFT_ROUNDING = 1e-6;

uint link_index(uint pair, uint probe) { return pair * volume.probe_count + probe; }

Ray volume_ray(vec3 origin, vec3 direction, float reach) { return indirect_ray(origin, direction, reach, INSTANCE_STATIC); }

Ray ray_of_probe(uint word) {
    vec3 forward = volume.directions[field_of(word, RAY_PAIR)].xyz;
    vec3 origin = probe_position(probe_place(field_of(word, RAY_PROBE)));
    return volume_ray(origin, field_of(word, RAY_IS_BACKWARD) != 0u ? -forward : forward, ENDLESS);
}

vec3 lifted(vec3 position, vec3 normal) {
    return position + normal * (PATCH_LIFT * volume.spacing + PATCH_LIFT_ROUNDING * chebyshev(position));
}
