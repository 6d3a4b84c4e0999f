// A texel's entry in the G-buffer, and the three words that store it.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL
#include "color_spaces.glsl"
#include "constants.glsl"

// Surface.flags
const uint SURFACE_UNLIT = 1u;
const uint SURFACE_GLAZED = 2u;
// These two only decide its outline, and are not stored.
const uint SURFACE_DITHERED = 4u;
const uint SURFACE_DRAWS_LEDGES = 8u;
// For quads parallel to the face: a bit for each neighbour at a similar depth. Right, down, left, up.
const BitField SURFACE_JOINED = BitField(4u, 4u);

// Surface.metal_rough
const BitField METALLIC = BitField(0u, 4u);
const BitField ROUGHNESS = BitField(4u, 6u);

// PackedSurface.albedo: three bytes of sRGB, and the surface's flags.
const BitField ALBEDO_SRGB = BitField(0u, 24u);
const BitField ALBEDO_FLAGS = BitField(24u, 8u);
// The line has the place of the flags that are not stored. The style has that of SURFACE_JOINED, which only the paper needs.
const BitField ALBEDO_LINE = BitField(26u, 2u);
const BitField ALBEDO_STYLE = BitField(28u, 4u);
// This value there means that the index is as much again plus the lowest bits of the normal, which then tilts by up
// to two degrees. So a scene may have many styles, and a texel is no larger.
const uint STYLE_IN_NORMAL = 15u;
const BitField NORMAL_STYLE_LOW = BitField(0u, 4u);
const BitField NORMAL_STYLE_HIGH = BitField(11u, 4u);
// PackedSurface.normal: a point of the octahedron, and `metal_rough`.
const BitField NORMAL_X = BitField(0u, 11u);
const BitField NORMAL_Y = BitField(11u, 11u);
const BitField NORMAL_METAL_ROUGH = BitField(22u, 10u);
// Steps to each side of 0, so that the axes are exact.
const float NORMAL_STEPS = 1023.0;
// PackedSurface.emission: three bytes of mantissa, and the exponent that they share, as a float has it.
// With an exponent of 0 there is no emission, and the other bytes are free: see surroundings.glsl.
const BitField EMISSION_MANTISSAS = BitField(0u, 24u);
const BitField EMISSION_EXPONENT = BitField(24u, 8u);
const BitField FLOAT_EXPONENT = BitField(23u, 8u);
// Far darker than shows, and far brighter than is captured.
const uvec2 EMISSION_EXPONENTS = uvec2(100u, 150u);

struct Surface {
    vec3 albedo_srgb;
    uint flags;
    vec3 normal;
    uint metal_rough;
    vec3 emission;
    uint style;
};

struct PackedSurface {
    uint albedo;
    uint normal;
    uint emission;
};

uint pack_share(float share, BitField field) { return as_field(whole(clamp(share, 0.0, 1.0) * field_range(field) + 0.5), field); }

uint pack_metal_rough(float metallic, float roughness) { return pack_share(metallic, METALLIC) | pack_share(roughness, ROUGHNESS); }

float metallic_of(Surface surface) { return float(field_of(surface.metal_rough, METALLIC)) / field_range(METALLIC); }

float roughness_of(Surface surface) { return float(field_of(surface.metal_rough, ROUGHNESS)) / field_range(ROUGHNESS); }

bool glows(uint emission) { return field_of(emission, EMISSION_EXPONENT) != 0u && field_of(emission, EMISSION_MANTISSAS) != 0u; }

// From 0 to 1, how far a surface is a mirror.
float mirror_share(Surface surface) {
    if ((surface.flags & SURFACE_UNLIT) != 0u || surface.emission != vec3(0.0)) return 0.0;
    if ((surface.flags & SURFACE_GLAZED) != 0u) return 1.0;
    return clamp((ROUGHEST_MIRROR - roughness_of(surface)) / (ROUGHEST_MIRROR - ROUGHEST_FULL_MIRROR), 0.0, 1.0);
}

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

uint with_field(uint word, BitField field, uint value) { return word ^ as_field(field_of(word, field) ^ value, field); }

uint pack_normal(vec3 normal) {
    uvec2 steps = whole(to_octahedron(normal) * NORMAL_STEPS + (NORMAL_STEPS + 0.5));
    return as_field(steps.x, NORMAL_X) | as_field(steps.y, NORMAL_Y);
}

// With all of its flags, and so with no line.
PackedSurface pack_with_flags(Surface surface) {
    uint exponent = field_of(floatBitsToUint(brightest(surface.emission)), FLOAT_EXPONENT);
    exponent = clamp(exponent, EMISSION_EXPONENTS.x, EMISSION_EXPONENTS.y) + 1u;
    PackedSurface words = PackedSurface(
        pack_bytes(surface.albedo_srgb) | as_field(surface.flags, ALBEDO_FLAGS),
        pack_normal(surface.normal) | as_field(surface.metal_rough, NORMAL_METAL_ROUGH),
        pack_bytes(surface.emission / power_of_two(exponent)) | as_field(exponent, EMISSION_EXPONENT));
    words.albedo |= as_field(min(surface.style, STYLE_IN_NORMAL), ALBEDO_STYLE);
    if (surface.style >= STYLE_IN_NORMAL) {
        uint rest = surface.style - STYLE_IN_NORMAL;
        words.normal = with_field(with_field(words.normal, NORMAL_STYLE_LOW, rest % 16u), NORMAL_STYLE_HIGH, rest / 16u);
    }
    return words;
}

PackedSurface with_line(PackedSurface words, uint line) {
    words.albedo = with_field(words.albedo, ALBEDO_LINE, line);
    return words;
}

PackedSurface pack_surface(Surface surface) { return with_line(pack_with_flags(surface), LINE_NONE); }

vec3 normal_of(PackedSurface words) {
    return from_octahedron(vec2(field_of(words.normal, NORMAL_X), field_of(words.normal, NORMAL_Y)) / NORMAL_STEPS - 1.0);
}

float roughness_of(PackedSurface words) { return float(field_of(field_of(words.normal, NORMAL_METAL_ROUGH), ROUGHNESS)) / field_range(ROUGHNESS); }

// What is unlit does not, nor what is black and only glows.
bool takes_light(PackedSurface words) {
    bool is_black = field_of(words.albedo, ALBEDO_SRGB) == 0u;
    return (field_of(words.albedo, ALBEDO_FLAGS) & SURFACE_UNLIT) == 0u && !(is_black && glows(words.emission));
}

Surface unpack_surface(PackedSurface words) {
    vec3 emission = unpackUnorm4x8(words.emission).rgb * power_of_two(field_of(words.emission, EMISSION_EXPONENT));
    uint style = field_of(words.albedo, ALBEDO_STYLE);
    if (style == STYLE_IN_NORMAL) style += field_of(words.normal, NORMAL_STYLE_LOW) + 16u * field_of(words.normal, NORMAL_STYLE_HIGH);
    return Surface(unpackUnorm4x8(words.albedo).rgb, field_of(words.albedo, ALBEDO_FLAGS) & (SURFACE_UNLIT | SURFACE_GLAZED),
                   normal_of(words), field_of(words.normal, NORMAL_METAL_ROUGH), emission, style);
}

// Whether it mirrors anything.
bool is_smooth(PackedSurface words) { return mirror_share(unpack_surface(words)) > 0.0; }

#endif
