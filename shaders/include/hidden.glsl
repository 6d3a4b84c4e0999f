// The hash table of hidden texels. Pixels ask for them as they come into view, and they are kept for as long as
// their probe is. A texel's colour follows from its key alone, so the order of asking never shows.
#ifndef HIDDEN_GLSL
#define HIDDEN_GLSL
#include "lattice.glsl"
#include "pixel_work.glsl"
#include "trace.glsl"

struct HiddenTexel {
    // A hash of the key above its layer's generation. An entry of a generation that no layer has is free.
    uint tag;
    // Tells under which lighting it was shaded.
    uint stamp;
    // The key.
    TriangleId triangle;
    uint place;
    // What its first shading found. Until then the depth is 0.
    float depth;
    PackedSurface surface;
};

layout(binding = BINDING_HIDDEN) buffer HiddenBlock { HiddenTexel hidden[]; };

struct HiddenPlace {
    Texel texel;
    uint shift;
    // Whether the seen side of the triangle is its back.
    bool is_back;
};

uint pack_place(HiddenPlace place) {
    return uint(place.texel.place.x) | uint(place.texel.place.y) << 11u | place.texel.side << 22u |
           place.shift << 25u | uint(place.is_back) << 28u;
}

HiddenPlace unpack_place(uint word) {
    Texel texel = Texel(word >> 22u & 7u, ivec2(uvec2(word, word >> 11u) & 2047u));
    return HiddenPlace(texel, word >> 25u & 7u, (word >> 28u) != 0u);
}

// A job is an entry, and from this bit up its layer.
const uint JOB_LAYER_SHIFT = 28u;

uint hidden_color_index(uint entry) { return (frame.sky_slot + 6u) * frame.texels_per_face + entry; }

// The triangle that a lattice ray meets near `guess`, coming from the side that is seen, or none.
TriangleId triangle_near(Triangle guess, vec3 seen_normal, vec3 origin, vec3 ray, float threshold) {
    float depth = plane_depth(guess, ray);
    if (depth <= 0.0) return TriangleId(NONE, 0u);
    if (is_inside(weights_at(guess, depth * ray))) return guess.id;

    // The surface may bend by a few texels, or by as much as it slopes.
    float slope = 1.0 / abs(dot(guess.normal, ray));
    float window = depth * min(texel_width() * (2.0 + slope), 0.25);
    float forward = dot(seen_normal, ray) < 0.0 ? 1.0 : -1.0;
    uint kinds = instances[guess.id.instance].flags & (INSTANCE_STILL | INSTANCE_MOVING);
    return trace(Ray(origin + ray * (depth - forward * window), forward * ray, 2.0 * window, kinds, threshold), NEAREST_HIT);
}

#endif
