// Comes first over the shade list. It gives a texel of water its albedo, from its depth and the shore, and its ripple.
// Variants: RAY_QUERY
#version 460
#include "common/noise.glsl"
#include "scene/hit.glsl"
#include "shade/jobs.glsl"
#include "shade/lighting.glsl"

layout(local_size_x = GROUP_SIZE) in;

const float DEPTH_STEPS = 3.0;
// The share of the bed that the shallowest water shows, and how much lighter it is than the deepest.
const float SHALLOW_CLARITY = 0.3;
const float SHALLOW_LIGHTNESS = 1.3;
const float FOAM_WHITENESS = 0.75;
const float WATER_ROUGHNESS = 0.3;
// At a grazing angle the next texel is far away. Foam looks no further than this many texel widths.
const float LONGEST_FOAM = 8.0;
// Waves to a cell, and the heights from which one shifts the reflection, and has a light crest.
const float RIPPLES_PER_CELL = 5.0;
const float RIPPLE_HEIGHT = 0.4;
const float CREST_HEIGHT = 0.88;

vec3 color_of_water(PackedSurface words) {
    return vec3(unpack_share(words.emission, EFFECT_WATER_RED), unpack_share(words.emission, EFFECT_WATER_GREEN), unpack_share(words.emission, EFFECT_WATER_BLUE));
}

// Rays 0 and 1 run through the texel, from one neighbour's centre to the other's. Ray 2 goes down to the bed.
Ray sounding(uint index, PackedSurface words, ShadingPoint point, uint side) {
    vec3 normal = normal_of(words);
    vec3 start = ray_start(point, -0.2 * normal);
    if (index == 2u) {
        float steps_up = float(WATER_DEPTH_STEPS - field_of(words.emission, EFFECT_WATER_DEPTH));
        return indirect_ray(start, -normal, lighting.stir.cell * DEEPEST_WATER * exp2(-0.25 * steps_up), INSTANCE_STATIC | INSTANCE_CASTS_NONE);
    }
    vec3 ray = normalize(point.offset);
    vec3 step = sides(side).axes[index].xyz;
    step -= ray * (dot(normal, step) / n_dot_ray(normal, ray));
    step *= point.width * min(LONGEST_FOAM / length(step), 1.0);
    return indirect_ray(start - step, step, 2.0, INSTANCE_STATIC | INSTANCE_CASTS_NONE);
}

bool is_land(TriangleId id) { return id.instance != NONE && materials(instances(id.instance).material).factors.water_depth == 0u; }

PackedSurface with_albedo(PackedSurface words, vec3 srgb, bool is_foam) {
    return PackedSurface(with_field(words.albedo, ALBEDO_SRGB, pack_bytes(srgb)),
                         with_field(words.normal, NORMAL_ROUGHNESS, 0u) | pack_share(is_foam ? 1.0 : WATER_ROUGHNESS, NORMAL_ROUGHNESS),
                         with_field(words.emission, EMISSION_IS_GLAZED, uint(!is_foam)));
}

PackedSurface sounded(PackedSurface words, ShadingPoint point, uint side) {
    uint index = 0u;
    TriangleId met;
    [[dont_unroll]] do {
        met = trace(sounding(index, words, point, side), NEAREST_HIT);
        rematerialize(words, point);
    } while (!is_land(met) && ++index < 3u);
    if (index < 2u) return with_albedo(words, mix(color_of_water(words), vec3(1.0), FOAM_WHITENESS), true);
    if (index == 3u) return with_albedo(words, color_of_water(words), false);

    Ray down = sounding(2u, words, point, side);
    Hit bed = hit_of(down, met);
    float shallowness = 1.0 - floor(DEPTH_STEPS * bed.distance / down.reach) / DEPTH_STEPS;
    vec3 bed_color = surface_at(bed, down.direction, point.width).albedo_srgb;
    return with_albedo(words, mix(color_of_water(words) * mix(1.0, SHALLOW_LIGHTNESS, shallowness), bed_color, SHALLOW_CLARITY * shallowness), false);
}

void main() {
    ShadeJob job = own_job();
    if ((job.dirty & (DIRTY_AMBIENT_OCCLUSION | DIRTY_RIPPLES)) == 0u || is_sky(job.index)) return;
    PackedSurface before = load_surface(job.index);
    if (!is_water(before)) return;
    CachedTexel cached = own_texel(job.index);
    ShadingPoint point = point_of(cached);
    PackedSurface words = turned_to_world(before, cached.probe);
    [[dont_flatten]] if ((job.dirty & DIRTY_AMBIENT_OCCLUSION) != 0u) words = sounded(words, point, cached.texel.side);

    float height = waves((point.origin + point.offset).xz * (RIPPLES_PER_CELL / lighting.stir.cell), lighting.stir.stepped_phase);
    uint ripple = uint(height > -RIPPLE_HEIGHT) + uint(height > RIPPLE_HEIGHT);
    words.emission = with_field(with_field(words.emission, EFFECT_RIPPLE, ripple), EMISSION_LINE, height > CREST_HEIGHT ? LINE_RIDGE : LINE_NONE);

    uint index = rematerialize(job.index);
    before = load_surface(index);
    surfaces[index] = uvec2(words.albedo, with_field(before.normal, NORMAL_ROUGHNESS, field_of(words.normal, NORMAL_ROUGHNESS)));
    emissions[index] = words.emission;
    if (words.albedo != before.albedo || words.emission != before.emission) occlusions[index] |= as_field(1u, OCCLUSION_IS_UNSHADED);
    [[dont_flatten]] if (has_reflections() && ripple != field_of(before.emission, EFFECT_RIPPLE)) reflections[index].hit = 0u;
}
