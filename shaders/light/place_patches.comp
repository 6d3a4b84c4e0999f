// Gives each patch its samples, by tracing the rays that won them once more, and its albedo and emission.
// Variants: RAY_QUERY
#version 460
#include "light/bake.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(push_constant) uniform SliceBlock { VolumeSlice slice; };

buffer PlacedPatchBlock { Patch placed_patches[]; };

// A sample stands for a quarter of its patch, which is this many spacings wide.
const float SAMPLE_WIDTH = 0.5;

void main() {
    uint index = slice.first + THREAD_INDEX;
    if (index >= slice.end) return;
    uint count = 0u;
    vec3 albedo = vec3(0.0);
    [[dont_unroll]] for (uint quarter = 0u; quarter < PATCH_SAMPLES; quarter++) {
        uint bid = patch_tallies[index].bids[quarter];
        if (bid == 0u) continue;
        Ray ray = ray_of_probe(bid);
        TriangleId id = trace(ray, NEAREST_HIT);
        if (id.instance == NONE) continue;

        Hit hit = hit_of(ray, id);
        Surface surface = surface_at(hit, ray.direction, SAMPLE_WIDTH * volume.spacing);
        if (!surface.is_unlit) albedo += linear_from_srgb(surface.albedo_srgb);
        uvec2 normal = whole(to_octahedron(hit.normal) * SAMPLE_NORMAL_STEPS + (SAMPLE_NORMAL_STEPS + 0.5));
        uint word = bid ^ as_field(field_of(bid, BID_NEARNESS), BID_NEARNESS);
        word |= as_field(normal.x, SAMPLE_NORMAL_X) | as_field(normal.y, SAMPLE_NORMAL_Y);
        placed_patches[index].samples[count++] = PatchSample(word, hit.distance);
    }
    float hits = float(max(patch_tallies[index].hits, 1u));
    placed_patches[index].emission = pack_radiance(vec3(patch_tallies[index].emission) / (EMISSION_STEPS * hits));
    placed_patches[index].albedo = pack_bytes(albedo / float(max(count, 1u))) | as_field(count, PATCH_SAMPLE_COUNT);
    // The tallies borrow the memory of the channels, which must start dark.
    patch_tallies[index] = PatchTally(uint[](0u, 0u, 0u, 0u), uvec3(0u), 0u);
}
