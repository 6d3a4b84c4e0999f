// A texel of the G-buffer that faces are captured to. Its albedo word is an attachment of its own, for a debugger to show.
#ifndef CAPTURED_GLSL
#define CAPTURED_GLSL
#include "surface.glsl"

struct CapturedTexel {
    // Its line is not yet known, so the albedo word has the flags that decide it.
    PackedSurface surface;
    // NONE where there is no surface.
    uint object;
    // As `TexelPlane.slope`.
    vec2 slope;
};

// The object counts from 1, so that the attachment clears to none.
uvec4 pack_captured(CapturedTexel texel) {
    return uvec4(texel.surface.normal, texel.surface.emission, texel.object + 1u, packHalf2x16(texel.slope));
}

CapturedTexel unpack_captured(vec4 albedo, uvec4 words) {
    uint albedo_word = pack_bytes(albedo.rgb) | as_field(whole(albedo.a * 255.0 + 0.5), ALBEDO_FLAGS);
    return CapturedTexel(PackedSurface(albedo_word, words.x, words.y), words.z - 1u, unpackHalf2x16(words.w));
}

#endif
