// A texel's entry in the G-buffer, and the three words that store it.
#include "common/color_spaces.glsl"
#include "common/convert.glsl"

layout(constant_id = FEATURE_EFFECTS) const bool HAS_EFFECTS = false;

struct Surface {
    vec3 albedo_srgb;
    uint style;
    vec3 normal;
    float metallic;
    float roughness;
    vec3 emission;
    bool is_unlit;
    bool is_glazed;
    // Not stored: it only suppresses the outline.
    bool is_dithered;
    // The EFFECT_ fields.
    uint effects;
};

struct PackedSurface {
    uint albedo;
    uint normal;
    uint emission;
};

const BitField ALBEDO_SRGB = BitField(0u, 24u);
const BitField ALBEDO_STYLE = BitField(24u, 8u);

// The normal is octahedral, with NORMAL_STEPS to each side of 0, so that the axes are exact.
const BitField NORMAL_X = BitField(0u, 11u);
const BitField NORMAL_Y = BitField(11u, 11u);
const BitField NORMAL_METALLIC = BitField(22u, 4u);
const BitField NORMAL_ROUGHNESS = BitField(26u, 6u);
const float NORMAL_STEPS = 1023.0;

// Three bytes of mantissa that share an exponent, for emission up to 2^9. The exponent is 0 only if there is none.
const BitField EMISSION_MANTISSAS = BitField(0u, 24u);
const BitField EMISSION_EXPONENT = BitField(24u, 4u);
const BitField EMISSION_IS_UNLIT = BitField(28u, 1u);
const BitField EMISSION_IS_GLAZED = BitField(29u, 1u);
// A LINE_ constant.
const BitField EMISSION_LINE = BitField(30u, 2u);
const float BRIGHTEST_SURFACE = 511.0;

// With HAS_EFFECTS these lie over the mantissas. The first takes a bit that does not show, and water never glows.
const BitField EFFECT_RECEIVES_NONE = BitField(0u, 1u);
// How its ripple shifts its reflection: 0 for left, 1 for not at all, 2 for right.
const BitField EFFECT_RIPPLE = BitField(1u, 2u);
// 0 for what is not water. See WATER_DEPTH_STEPS.
const BitField EFFECT_WATER_DEPTH = BitField(3u, 5u);
// The water's own colour in sRGB. Its albedo is made from that.
const BitField EFFECT_WATER_RED = BitField(8u, 5u);
const BitField EFFECT_WATER_GREEN = BitField(13u, 6u);
const BitField EFFECT_WATER_BLUE = BitField(19u, 5u);
// The exponent of an IEEE float, and its value where EMISSION_EXPONENT is 0.
const BitField FLOAT_EXPONENT = BitField(23u, 8u);
const uint LEAST_EMISSION_EXPONENT = 121u;

vec2 fold_octahedron(vec2 point) {
    return (1.0 - abs(point.yx)) * vec2(point.x < 0.0 ? -1.0 : 1.0, point.y < 0.0 ? -1.0 : 1.0);
}

vec2 to_octahedron(vec3 normal) {
    vec2 point = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    return normal.z < 0.0 ? fold_octahedron(point) : point;
}

vec3 from_octahedron(vec2 point) {
    float z = 1.0 - abs(point.x) - abs(point.y);
    return normalize(vec3(z < 0.0 ? fold_octahedron(point) : point, z));
}

float power_of_two(uint exponent) { return uintBitsToFloat(as_field(exponent, FLOAT_EXPONENT)); }

uint pack_normal(vec3 normal) {
    uvec2 steps = whole(to_octahedron(normal) * NORMAL_STEPS + (NORMAL_STEPS + 0.5));
    return as_field(steps.x, NORMAL_X) | as_field(steps.y, NORMAL_Y);
}

vec3 unpack_normal(uint word) { return from_octahedron(vec2(field_of(word, NORMAL_X), field_of(word, NORMAL_Y)) / NORMAL_STEPS - 1.0); }

uint pack_emission(vec3 emission) {
    emission *= BRIGHTEST_SURFACE / max(brightest(emission), BRIGHTEST_SURFACE);
    uint exponent = max(field_of(floatBitsToUint(brightest(emission)), FLOAT_EXPONENT) + 1u, LEAST_EMISSION_EXPONENT + uint(brightest(emission) > 0.0));
    return pack_bytes(emission / power_of_two(exponent)) | as_field(min(exponent - LEAST_EMISSION_EXPONENT, 15u), EMISSION_EXPONENT);
}

// The outline is added later, by `with_line`.
PackedSurface pack_surface(Surface surface) {
    uint emission = pack_emission(surface.emission);
    if (HAS_EFFECTS) emission = with_field(emission, EFFECT_RECEIVES_NONE, 0u) | surface.effects;
    return PackedSurface(
        pack_bytes(surface.albedo_srgb) | as_field(surface.style, ALBEDO_STYLE),
        pack_normal(surface.normal) | pack_share(surface.metallic, NORMAL_METALLIC) | pack_share(surface.roughness, NORMAL_ROUGHNESS),
        emission | as_field(uint(surface.is_unlit), EMISSION_IS_UNLIT) | as_field(uint(surface.is_glazed), EMISSION_IS_GLAZED));
}

PackedSurface with_line(PackedSurface words, uint line) { return PackedSurface(words.albedo, words.normal, words.emission | as_field(line, EMISSION_LINE)); }

PackedSurface with_normal(PackedSurface words, vec3 normal) {
    return PackedSurface(words.albedo, with_field(with_field(words.normal, NORMAL_X, 0u), NORMAL_Y, 0u) | pack_normal(normal), words.emission);
}

vec3 normal_of(PackedSurface words) { return unpack_normal(words.normal); }

float roughness_of(PackedSurface words) { return unpack_share(words.normal, NORMAL_ROUGHNESS); }

bool is_unlit(PackedSurface words) { return has_bit(words.emission, EMISSION_IS_UNLIT); }

bool glows(PackedSurface words) { return field_of(words.emission, EMISSION_EXPONENT) != 0u; }

bool receives_shadows(PackedSurface words) { return !HAS_EFFECTS || !has_bit(words.emission, EFFECT_RECEIVES_NONE); }

bool is_water(PackedSurface words) { return HAS_EFFECTS && !glows(words) && has_bit(words.emission, EFFECT_WATER_DEPTH); }

// False for an unlit surface, and for a black one that glows.
bool takes_light(PackedSurface words) { return !is_unlit(words) && !(field_of(words.albedo, ALBEDO_SRGB) == 0u && glows(words)); }

Surface unpack_surface(PackedSurface words) {
    vec3 emission = unpackUnorm4x8(words.emission).rgb * power_of_two(field_of(words.emission, EMISSION_EXPONENT) + LEAST_EMISSION_EXPONENT);
    if (HAS_EFFECTS && !glows(words)) emission = vec3(0.0);
    return Surface(unpackUnorm4x8(words.albedo).rgb, field_of(words.albedo, ALBEDO_STYLE), normal_of(words), unpack_share(words.normal, NORMAL_METALLIC),
                   roughness_of(words), emission, is_unlit(words), has_bit(words.emission, EMISSION_IS_GLAZED), false, 0u);
}

// How much of a traced reflection a surface shows, from 0 to 1.
float reflection_share(Surface surface) {
    if (surface.is_unlit || surface.emission != vec3(0.0)) return 0.0;
    if (surface.is_glazed) return 1.0;
    return clamp((ROUGHEST_REFLECTOR - surface.roughness) / (ROUGHEST_REFLECTOR - ROUGHEST_FULL_REFLECTOR), 0.0, 1.0);
}

bool is_smooth(PackedSurface words) { return reflection_share(unpack_surface(words)) > 0.0; }
