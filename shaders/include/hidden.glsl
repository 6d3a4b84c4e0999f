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
    // What it looks like. Until it is described the depth is 0.
    float depth;
    PackedSurface surface;
};

layout(binding = BINDING_HIDDEN) buffer HiddenBlock { HiddenTexel hidden[]; };

// `is_back` says whether the seen side of the triangle is its back.
uint pack_place(Texel texel, uint shift, bool is_back) {
    return uint(texel.place.x) | uint(texel.place.y) << 11u | texel.side << 22u | shift << 25u | uint(is_back) << 28u;
}

// A listed job is an entry, and from this bit up its layer.
const uint JOB_LAYER_SHIFT = 28u;

struct HiddenJob {
    uint entry;
    // The probe's origin, and the way from there to the origin of the texel's lattice.
    vec3 origin;
    vec3 shift;
    Texel texel;
    bool is_back;
};

HiddenJob hidden_job(uint index) {
    uint job = pixel_jobs[index];
    uint entry = job & ((1u << JOB_LAYER_SHIFT) - 1u);
    uint place = hidden[entry].place;
    Texel texel = Texel(place >> 22u & 7u, ivec2(uvec2(place, place >> 11u) & 2047u));
    return HiddenJob(entry, frame.layers[job >> JOB_LAYER_SHIFT].origin, shift_offset(place >> 25u & 7u), texel,
                     (place >> 28u) != 0u);
}

uint hidden_color_index(uint entry) { return (frame.sky_slot + 6u) * frame.texels_per_face + entry; }

// The triangle that a lattice ray meets near `guess`, coming from the side that is seen, or none.
TriangleId triangle_near(Triangle guess, vec3 seen_normal, vec3 origin, vec3 ray, float threshold) {
    float depth = plane_depth(guess, ray);
    if (depth <= 0.0) return TriangleId(NONE, 0u);
    if (is_inside(weights_at(guess, depth * ray))) return guess.id;

    // The surface may bend by a few texels, or by as much as it slopes.
    float slope = 1.0 / abs(approach(guess, ray));
    float window = depth * min(texel_width() * (2.0 + slope), 0.25);
    float forward = dot(seen_normal, ray) < 0.0 ? 1.0 : -1.0;
    uint kinds = instances[guess.id.instance].flags & (INSTANCE_STILL | INSTANCE_MOVING);
    return trace(Ray(origin + ray * (depth - forward * window), forward * ray, 2.0 * window, kinds, threshold), NEAREST_HIT);
}

#endif
