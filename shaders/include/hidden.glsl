// The hash table of hidden texels. Pixels ask for them as they come into view, and they are kept for as long as
// their probe is. A texel's colour follows from its key alone, so the order of asking never shows.
#ifndef HIDDEN_GLSL
#define HIDDEN_GLSL
#include "lattice.glsl"
#include "trace.glsl"
#include "work.glsl"

struct HiddenKey {
    uint surface;
    // Within the instance.
    uint triangle;
    uint place;
};

struct HiddenTexel {
    // An entry whose mark no layer has is free.
    uint tag;
    // Tells in which frame a pixel last asked for it.
    uint stamp;
    // `Lighting.epoch` when its colour was last known to hold.
    uint epoch;
    HiddenKey key;
    // Its G-buffer. The depth is 0 until that is filled in.
    float depth;
    PackedSurface surface;
};

buffer HiddenBlock { HiddenTexel hidden[]; };

struct HiddenWork {
    // The texels to shade: those in view whose colours no longer hold.
    WorkList stale;
    uint found;
    // Set when the table is nearly full, which makes the host start it afresh.
    uint is_crowded;
    // It comes last, because a frame that keeps the last one's pixels keeps this too.
    WorkList in_view;
};

struct HiddenJobs {
    uint stale;
    uint stale_needs;
    uint in_view;
};

buffer HiddenWorkBlock {
    HiddenWork hidden_work;
    HiddenJobs hidden_jobs[];
};

// HiddenKey.surface
const BitField KEY_INSTANCE = BitField(0u, 24u);
const BitField KEY_SIDE = BitField(24u, 3u);
// As in lattice.glsl.
const BitField KEY_SHIFT = BitField(27u, 3u);
// Whether the seen side of the triangle is its back.
const BitField KEY_IS_BACK = BitField(30u, 1u);
// HiddenKey.place
const BitField KEY_X = BitField(0u, 16u);
const BitField KEY_Y = BitField(16u, 16u);

// A job for a hidden texel.
const BitField HIDDEN_ENTRY = BitField(0u, 27u);
const BitField HIDDEN_PROBE = BitField(27u, 5u);

HiddenKey hidden_key(TriangleId id, Texel texel, uint shift, bool is_back) {
    uint surface = as_field(id.instance, KEY_INSTANCE) | as_field(texel.side, KEY_SIDE) | as_field(shift, KEY_SHIFT) |
                   as_field(uint(is_back), KEY_IS_BACK);
    return HiddenKey(surface, id.index, as_field(uint(texel.place.x), KEY_X) | as_field(uint(texel.place.y), KEY_Y));
}

struct HiddenJob {
    uint entry;
    uint probe;
    // The probe's origin, and the way from there to the origin of the texel's lattice.
    vec3 origin;
    vec3 shift;
    Texel texel;
    TriangleId triangle;
    bool is_back;
};

HiddenJob hidden_job_for(HiddenKey key, uint probe, uint entry) {
    Texel texel = Texel(field_of(key.surface, KEY_SIDE), ivec2(field_of(key.place, KEY_X), field_of(key.place, KEY_Y)));
    return HiddenJob(entry, probe, table.probes[probe].origin, shift_offset(cell_size_of(probe), field_of(key.surface, KEY_SHIFT)), texel,
                     TriangleId(field_of(key.surface, KEY_INSTANCE), key.triangle), field_of(key.surface, KEY_IS_BACK) != 0u);
}

HiddenJob unpack_hidden_job(uint job) {
    uint entry = field_of(job, HIDDEN_ENTRY);
    return hidden_job_for(hidden[entry].key, field_of(job, HIDDEN_PROBE), entry);
}

HiddenJob stale_hidden_job(uint index) { return unpack_hidden_job(hidden_jobs[index].stale); }

uint hidden_color_index(uint entry) { return table.first_hidden_color + entry; }

// A surface may leave its plane by this many texels and by as much as it slopes, up to this share of its depth.
const float BEND_TEXELS = 2.0;
const float LARGEST_BEND = 0.25;

bool is_met_by(Triangle triangle, vec3 ray) {
    float depth = plane_depth(triangle, ray);
    return depth > 0.0 && is_inside(barycentrics(triangle, depth * ray));
}

// The triangle that a lattice ray meets near `guess`, coming from the side that is seen, or none.
TriangleId triangle_near(Triangle guess, vec3 seen_normal, vec3 origin, vec3 ray, float threshold) {
    float depth = plane_depth(guess, ray);
    if (depth <= 0.0) return TriangleId(NONE, 0u);
    if (is_met_by(guess, ray)) return guess.id;

    float slope = 1.0 / abs(n_dot_ray(guess.normal, ray));
    float window = depth * min(texel_width() * (BEND_TEXELS + slope), LARGEST_BEND);
    float forward = dot(seen_normal, ray) < 0.0 ? 1.0 : -1.0;
    uint kinds = instances(guess.id.instance).flags & (INSTANCE_STILL | INSTANCE_MOVING | INSTANCE_SKY);
    vec3 start = origin + ray * (depth - forward * window);
    return trace(Ray(start, forward * ray, 0.0, 2.0 * window, kinds, threshold, depth * texel_width()), NEAREST_HIT);
}

#endif
