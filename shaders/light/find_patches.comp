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

uint own_patch() { return patch_index(OWN_BRICK.slots[STAGE_SURVEYED], gl_WorkGroupID.y, rematerialize(IN_GROUP)); }

// Each quarter's middle comes first.
uint spot_word(uint spot) {
    uint quarter = spot / QUARTER_SPOTS;
    uint within = (spot + 4u) % QUARTER_SPOTS;
    return as_field(3u * (quarter % 2u) + within % 3u, SAMPLE_COLUMN) | as_field(3u * (quarter / 2u) + within / 3u, SAMPLE_ROW);
}

Ray column_ray(uint spot) { return indirect_ray(sample_position(spot_word(spot)), -COLUMN_LENGTH * own_spacing() * cube_axis(gl_WorkGroupID.y), 1.0, INSTANCE_STATIC); }

// What a spot's ray meets, if that belongs to the patch. Both rays share one loop, so that the tracer is inlined only once.
TriangleId search(uint spot) {
    TriangleId met = TriangleId(NONE, 0u);
    bool is_first;
    [[dont_unroll]] do {
        is_first = met.instance == NONE;
        Ray ray = column_ray(rematerialize(spot));
        [[dont_flatten]] if (!is_first) {
            Hit hit = hit_of(ray, met);
            ray.origin = lifted(hit.position, hit.normal);
            ray.direction = own_probe_position(rematerialize(IN_GROUP)) - ray.origin;
            if (side_faced_by(hit.normal) != gl_WorkGroupID.y) return TriangleId(NONE, 0u);
        }
        TriangleId id = trace(ray, NEAREST_HIT);
        if (is_first) met = id;
        else if (id.instance != NONE) met.instance = NONE;
    } while (is_first && met.instance != NONE);
    return met;
}

// The sums wait here, so that they take no registers beside the rays.
shared vec3 albedo_sums[GROUP_SIZE];
shared vec4 emission_sums[GROUP_SIZE];

void main() {
    albedo_sums[IN_GROUP] = vec3(0.0);
    emission_sums[IN_GROUP] = vec4(0.0);
    uint sampled_quarters = 0u;
    uint spot = 0u;
    [[dont_unroll]] do {
        TriangleId id = search(spot);
        spot = rematerialize(spot);
        [[dont_flatten]] if (id.instance != NONE) {
            Ray ray = column_ray(spot);
            Hit hit = hit_of(ray, id);
            uint quarter = 1u << spot / QUARTER_SPOTS;
            bool is_sample = (sampled_quarters & quarter) == 0u;
            uvec2 normal = whole(to_octahedron(hit.normal) * SAMPLE_NORMAL_STEPS + (SAMPLE_NORMAL_STEPS + 0.5));
            uint word = spot_word(spot) | pack_share(hit.distance, SAMPLE_DEPTH) | as_field(normal.x, SAMPLE_NORMAL_X) | as_field(normal.y, SAMPLE_NORMAL_Y);
            if (is_sample) found_patches[own_patch()].samples[bitCount(sampled_quarters)] = word;
            sampled_quarters |= quarter;

            hit = hit_of(column_ray(rematerialize(spot)), TriangleId(rematerialize(id.instance), id.index));
            hit.distance *= COLUMN_LENGTH * own_spacing();
            Surface surface = surface_at(hit, -cube_axis(gl_WorkGroupID.y), SAMPLE_WIDTH * own_spacing());
            // An unlit surface emits its base colour.
            vec3 color = linear_from_srgb(surface.albedo_srgb);
            if (is_sample && !surface.is_unlit) albedo_sums[IN_GROUP] += color;
            emission_sums[IN_GROUP] += vec4(min(surface.is_unlit ? color : surface.emission, BRIGHTEST_EMISSION), 1.0);
        }
        spot += has_bit(own_job(), JOB_HAS_EMITTERS) ? 1u : QUARTER_SPOTS;
    } while (spot < PATCH_SAMPLES * QUARTER_SPOTS);

    uint count = uint(bitCount(sampled_quarters));
    vec3 albedo = count == 0u ? UNKNOWN_ALBEDO : albedo_sums[IN_GROUP] / float(count);
    found_patches[own_patch()].albedo = pack_bytes(albedo) | as_field(count, PATCH_SAMPLE_COUNT);
    found_patches[own_patch()].emission = pack_radiance(emission_sums[IN_GROUP].rgb / max(emission_sums[IN_GROUP].a, 1.0));
}
