// The debug pictures that tell texels and shells apart.
#include "common/colors.glsl"
#include "common/hash.glsl"
#include "common/style_settings.glsl"

bool is_identity_shown() { return style.show == SHOW_TEXEL || style.show == SHOW_SHELL; }

// A colour word. A texel is known by its place in the lattice of `origin`.
uint identity_color(uint shell, vec3 origin, uint side, ivec2 place) {
    const vec3 SHELL_COLORS[MAX_SHELLS] = vec3[](vec3(1.0, 0.0, 0.0), vec3(1.0, 0.5, 0.0), vec3(1.0, 1.0, 0.0),
                                                 vec3(0.0, 1.0, 0.0), vec3(0.0, 0.5, 1.0), vec3(0.5, 0.0, 1.0));
    if (style.show == SHOW_SHELL) return pack_bytes(SHELL_COLORS[shell]);
    uvec3 bits = floatBitsToUint(origin);
    uint identity = hash(hash(hash(bits.x), bits.y), bits.z);
    return field_of(hash(hash(hash(identity, side), uint(place.x)), uint(place.y)), COLOR_SRGB);
}
