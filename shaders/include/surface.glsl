// What a texel knows about its surface, and the three words that store it.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL
#include "color.glsl"

const uint SURFACE_UNLIT = 1u;
const uint SURFACE_DITHERED = 2u;
const uint SURFACE_DARK_LINE = 4u;
const uint SURFACE_LIGHT_LINE = 8u;
// The flags lie above the albedo.
const uint SURFACE_FLAG_SHIFT = 24u;

struct Surface {
    vec3 albedo_srgb;
    uint flags;
    vec3 normal;
    // Metallic in the low 4 bits and roughness in the 6 above: small enough to be exact in a half float.
    uint finish;
    vec3 emission;
};

struct PackedSurface {
    uint albedo;
    uint normal;
    uint emission;
};

uint pack_finish(float metallic, float roughness) {
    return uint(clamp(metallic, 0.0, 1.0) * 15.0 + 0.5) | uint(clamp(roughness, 0.0, 1.0) * 63.0 + 0.5) << 4u;
}

float metallic_of(Surface surface) { return float(surface.finish & 15u) / 15.0; }

float roughness_of(Surface surface) { return float(surface.finish >> 4u) / 63.0; }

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

// Emission is three 8-bit mantissas and a shared exponent.
PackedSurface pack_surface(Surface surface) {
    uvec2 normal = uvec2(to_octahedron(surface.normal) * 1023.0 + 1023.5);
    uint exponent = clamp(floatBitsToUint(brightest(surface.emission)) >> 23u, 100u, 150u) + 1u;
    vec3 mantissas = surface.emission / uintBitsToFloat(exponent << 23u);
    return PackedSurface(packUnorm4x8(vec4(surface.albedo_srgb, 0.0)) | surface.flags << SURFACE_FLAG_SHIFT,
                         normal.x | normal.y << 11u | surface.finish << 22u,
                         packUnorm4x8(vec4(mantissas, 0.0)) | exponent << 24u);
}

Surface unpack_surface(PackedSurface words) {
    vec2 normal = vec2(uvec2(words.normal, words.normal >> 11u) & 2047u) / 1023.0 - 1.0;
    vec3 emission = unpackUnorm4x8(words.emission).rgb * uintBitsToFloat(words.emission >> 24u << 23u);
    return Surface(unpackUnorm4x8(words.albedo).rgb, words.albedo >> SURFACE_FLAG_SHIFT, from_octahedron(normal),
                   words.normal >> 22u, emission);
}

#endif
