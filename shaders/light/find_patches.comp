// Searches the column of each patch with parallel rays, for its samples, its albedo and its emission.
// Variants: RAY_QUERY
#version 460
#include "light/patches.glsl"
#include "scene/hit.glsl"

layout(local_size_x = GROUP_SIZE) in;

buffer FoundPatchBlock { Patch found_patches[]; };

// The spots of one quarter of a patch. Without emitters, only the middle one is tried.
const uint QUARTER_SPOTS = 9u;
// A sample stands for a quarter of its patch, which is this many spacings wide.
const float SAMPLE_WIDTH = 0.5;
// One spot adds no more emission than this, or a spark that it happens to meet would light the room.
const float BRIGHTEST_EMISSION = 32.0;
// That of a patch with no sample. Rays are linked to one if they meet what is too small to have been found.
const vec3 UNKNOWN_ALBEDO = vec3(0.3);

// A spot: its number in its patch, and the patch. With all in the loop's counter, nothing is held in registers beside the rays.
const BitField SPOT_NUMBER = BitField(0u, 8u);
const BitField SPOT_SIDE = BitField(8u, 3u);
const BitField SPOT_PROBE = BitField(11u, 6u);
// Of the spots before it: a bit for each quarter that has its sample, and how many have met the patch.
const BitField SPOT_QUARTERS = BitField(17u, 4u);
const BitField SPOT_HITS = BitField(21u, 6u);

#define PATCH found_patches[patch_index(own_brick.slots[STAGE_SURVEYED], field_of(spot, SPOT_SIDE), field_of(spot, SPOT_PROBE))]

// Each quarter's middle comes first.
uint spot_word(uint spot) {
    uint quarter = field_of(spot, SPOT_NUMBER) / QUARTER_SPOTS;
    uint within = (field_of(spot, SPOT_NUMBER) + 4u) % QUARTER_SPOTS;
    return as_field(3u * (quarter % 2u) + within % 3u, SAMPLE_COLUMN) | as_field(3u * (quarter / 2u) + within / 3u, SAMPLE_ROW);
}

Ray column_ray(uint spot) {
    vec3 origin = sample_position(spot_word(spot), field_of(spot, SPOT_SIDE), field_of(spot, SPOT_PROBE));
    return indirect_ray(origin, -COLUMN_LENGTH * own_spacing() * cube_axis(field_of(spot, SPOT_SIDE)), 1.0, INSTANCE_STATIC);
}

// What a spot's ray meets, if that belongs to the patch. Both rays share one loop, so that the tracer is inlined only once.
TriangleId search(inout uint spot) {
    TriangleId met = TriangleId(NONE, 0u);
    bool is_first;
    [[dont_unroll]] do {
        is_first = met.instance == NONE;
        spot = rematerialize(spot);
        Ray ray = column_ray(spot);
        [[dont_flatten]] if (!is_first) {
            Hit hit = hit_of(ray, met);
            ray.origin = lifted(hit.position, hit.normal);
            ray.direction = own_probe_position(field_of(spot, SPOT_PROBE)) - ray.origin;
            if (side_faced_by(hit.normal) != field_of(spot, SPOT_SIDE)) return TriangleId(NONE, 0u);
        }
        TriangleId id = trace(ray, NEAREST_HIT);
        if (is_first) met = id;
        else if (id.instance != NONE) met.instance = NONE;
    } while (is_first && met.instance != NONE);
    return met;
}

void add_hit(inout uint spot, TriangleId id, inout vec3 emission) {
    Hit hit = hit_of(column_ray(spot), id);
    uint count = uint(bitCount(field_of(spot, SPOT_QUARTERS)));
    spot = (spot | as_field(1u << field_of(spot, SPOT_NUMBER) / QUARTER_SPOTS, SPOT_QUARTERS)) + as_field(1u, SPOT_HITS);
    bool is_sample = uint(bitCount(field_of(spot, SPOT_QUARTERS))) > count;
    uvec2 normal = whole(to_octahedron(hit.normal) * SAMPLE_NORMAL_STEPS + (SAMPLE_NORMAL_STEPS + 0.5));
    uint word = spot_word(spot) | pack_share(hit.distance, SAMPLE_DEPTH) | as_field(normal.x, SAMPLE_NORMAL_X) | as_field(normal.y, SAMPLE_NORMAL_Y);
    if (is_sample) PATCH.samples[count] = word;

    hit.distance *= COLUMN_LENGTH * own_spacing();
    Surface surface = surface_at(hit, -cube_axis(field_of(spot, SPOT_SIDE)), SAMPLE_WIDTH * own_spacing());
    vec3 color = linear_from_srgb(surface.albedo_srgb);
    // An unlit surface emits its base colour.
    emission += min(surface.is_unlit ? color : surface.emission, BRIGHTEST_EMISSION);
    if (is_sample) {
        vec3 mean = mix(unpack_bytes(PATCH.albedo), surface.is_unlit ? vec3(0.0) : color, 1.0 / float(count + 1u));
        PATCH.albedo = pack_bytes(mean) | as_field(count + 1u, PATCH_SAMPLE_COUNT);
    }
}

void main() {
    uint spot = as_field(gl_WorkGroupID.y, SPOT_SIDE) | as_field(IN_GROUP, SPOT_PROBE);
    PATCH.albedo = pack_bytes(UNKNOWN_ALBEDO);
    vec3 emission = vec3(0.0);
    uint step = has_bit(own_job(), JOB_HAS_EMITTERS) ? 1u : QUARTER_SPOTS;
    [[dont_unroll]] for (; field_of(spot, SPOT_NUMBER) < PATCH_SAMPLES * QUARTER_SPOTS; spot += step) {
        TriangleId id = search(spot);
        spot = rematerialize(spot);
        [[dont_flatten]] if (id.instance != NONE) add_hit(spot, id, emission);
    }
    PATCH.emission = pack_radiance(emission / float(max(field_of(spot, SPOT_HITS), 1u)));
}
