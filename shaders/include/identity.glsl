// The debug pictures that tell texels and shells apart.
#ifndef IDENTITY_GLSL
#define IDENTITY_GLSL
#include "colors.glsl"
#include "cube.glsl"
#include "hash.glsl"
#include "style_settings.glsl"

bool is_identity_shown() { return style.show == SHOW_TEXEL || style.show == SHOW_SHELL; }

// A colour word. A texel is known by its place in the lattice of `origin`.
uint identity_color(uint probe, vec3 origin, Texel texel) {
    const vec3 SHELL_COLORS[MAX_SHELLS] = vec3[](vec3(1.0, 0.0, 0.0), vec3(1.0, 0.5, 0.0), vec3(1.0, 1.0, 0.0),
                                                 vec3(0.0, 1.0, 0.0), vec3(0.0, 0.5, 1.0), vec3(0.5, 0.0, 1.0));
    if (style.show == SHOW_SHELL) return pack_bytes(SHELL_COLORS[probe % MAX_SHELLS]);
    uvec3 bits = floatBitsToUint(origin);
    uint identity = hash(hash(hash(bits.x), bits.y), bits.z);
    return field_of(hash(hash(hash(identity, texel.side), uint(texel.place.x)), uint(texel.place.y)), COLOR_SRGB);
}

#endif
