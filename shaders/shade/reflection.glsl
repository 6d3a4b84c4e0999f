// The reflection in a smooth texel, as its probe's origin sees it.
#include "shade/ambient_occlusion.glsl"
#include "shade/lighting.glsl"
#include "shade/sky.glsl"

// A hit word caches what a reflection ray found, so that new light needs no new search.
const BitField HIT_SEEN = BitField(0u, 12u);
// The distance on a logarithmic scale. Its largest value is the sky.
const BitField HIT_DISTANCE = BitField(12u, 8u);
const BitField HIT_SUN = BitField(20u, 1u);
const BitField HIT_LAMPS = BitField(21u, KEPT_LAMPS);
// Set if the ray passed no dynamic mesh. If it is clear, only the distance is valid.
const BitField HIT_IS_STATIC = BitField(27u, 1u);
// Set if a dynamic lamp reaches the hit.
const BitField HIT_HAS_DYNAMIC_LIGHT = BitField(28u, 1u);

const float STEPS_PER_OCTAVE = 10.0;
const float STEPS_AT_ONE_CELL = 128.0;

uint steps_beyond(float distance) {
    float steps = log2(max(distance / volume.cell, 1e-30)) * STEPS_PER_OCTAVE + STEPS_AT_ONE_CELL;
    return whole(clamp(ceil(steps), 0.0, field_range(HIT_DISTANCE)));
}

// The distances between which a hit lies, with a step to spare on each side.
vec2 span_of(uint hit) {
    float steps = float(field_of(hit, HIT_DISTANCE));
    vec2 span = volume.cell * exp2((steps + vec2(-2.0, 1.0) - STEPS_AT_ONE_CELL) / STEPS_PER_OCTAVE);
    return vec2(steps == 0.0 ? 0.0 : span.x, steps == field_range(HIT_DISTANCE) ? ENDLESS : span.y);
}

bool passes(vec4 sphere, Ray ray, vec2 span) {
    return distance(sphere.xyz, ray.origin + ray.direction * clamp(dot(sphere.xyz - ray.origin, ray.direction), span.x, span.y)) <= sphere.w;
}

bool passes_dynamic_mesh(Ray ray, float reach) {
    bool is_met = false;
    for (uint mesh = 0u, count = volume.dynamic_mesh_count; mesh < count; mesh++) is_met = is_met || passes(volume.dynamic_meshes[mesh], ray, vec2(0.0, reach));
    return is_met;
}

bool ends_near_dynamic_lamp(Ray ray, vec2 span) {
    bool is_met = false;
    uint count = volume.dynamic_lamps.count;
    mat2x3 ends = mat2x3(ray.origin + span.x * ray.direction, ray.origin + span.y * ray.direction);
    if (!boxes_meet(min(ends[0], ends[1]), max(ends[0], ends[1]), volume.dynamic_lamps.low, volume.dynamic_lamps.high)) count = 0u;
    for (uint lamp = 0u; lamp < count; lamp++) is_met = is_met || passes(volume.dynamic_lamps.spheres[lamp], ray, span);
    return is_met;
}

Ray reflection_ray(ShadingPoint point, vec3 normal) {
    uint kinds = MESH_KINDS | INSTANCE_SKY | INSTANCE_CASTS_NONE;
    return Ray(ray_start(point, normal), reflect(normalize(point.offset), normal), 0.0, ENDLESS, kinds, point.threshold, point.width, true);
}

// Sets a hit word's distance, and the flags that follow from it.
uint ending_at(uint hit, Ray ray, float distance) {
    hit = with_field(hit, HIT_DISTANCE, steps_beyond(distance));
    hit = with_field(hit, HIT_IS_STATIC, uint(!passes_dynamic_mesh(ray, span_of(hit).y)));
    return with_field(hit, HIT_HAS_DYNAMIC_LIGHT, uint(ends_near_dynamic_lamp(ray, span_of(hit))));
}

// Exposure does not apply to the sky or to emission, so those are divided by it.
float unexposed() { return 1.0 / max(style.exposure, 1e-3); }

// Returns radiance before exposure.
// `kept` is the cached hit word, and is updated. With HIT_IS_STATIC, the ray searches only around the cached distance.
vec3 trace_reflection(Ray ray, float spread, bool knows_sun, inout uint kept) {
    bool is_known = field_of(kept, HIT_IS_STATIC) != 0u;
    if (is_known) {
        ray.start = span_of(kept).x;
        ray.reach = span_of(kept).y;
    }
    TriangleId id = trace(ray, NEAREST_HIT);
    if (id.instance == NONE) {
        kept = ending_at(0u, ray, ENDLESS);
        vec3 sky = gradient_toward(ray.direction, ray.threshold);
        if (ray.direction.y > 0.0 && lighting.daylight.cloud_cover > 0.0) paint_clouds(ray.direction, sky);
        return sky * unexposed();
    }

    Hit hit = hit_of(ray, id);
    kept = ending_at(kept, ray, hit.distance);
    ShadingPoint seen = ShadingPoint(ray.origin, hit.distance * ray.direction, ray.width + spread * hit.distance, ray.threshold);
    PackedSurface words = pack_surface(surface_at(hit, ray.direction, seen.width));
    if (is_unlit(words)) return linear_from_srgb(unpack_surface(words).albedo_srgb) * unexposed();

    // Dynamic meshes cast no shadow on the reflection of a static one, so that it can be cached.
    bool is_dynamic = (instances(id.instance).flags & INSTANCE_DYNAMIC) != 0u;
    if (!is_known) kept = with_field(kept, HIT_SEEN, trace_rooms(words, seen, seen.width / spread));
    Shadows shadows = Shadows(is_known && knows_sun ? field_of(kept, HIT_SUN) : UNTRACED, is_known ? field_of(kept, HIT_LAMPS) : UNTRACED);
    LampLight lamps = trace_shadows(words, seen, is_dynamic ? MESH_KINDS : INSTANCE_STATIC, true, shadows);
    kept = with_field(with_field(rematerialize(kept), HIT_SUN, shadows.sun), HIT_LAMPS, shadows.lamps);

    Surface surface = unpack_surface(words);
    uint occlusion = as_field(field_of(kept, HIT_SEEN), OCCLUSION_SEEN);
    Surroundings around = Surroundings(ambient_light(seen.origin + seen.offset, surface.normal, seen.width / spread, occlusion), vec3(0.0));
    Irradiance arriving;
    vec3 light = reflected_light(brdf_of(surface, -normalize(seen.offset)), surface.roughness, around, plain_sunlight(shadows.sun != 0u), lamps, arriving);
    return light + surface.emission * unexposed();
}

// How much wider a texel's ray grows over a length of 1.
float spread_of(ShadingPoint point) { return point.width / length(point.offset); }

// Without a cached hit.
vec3 trace_reflection(ShadingPoint point, vec3 normal) {
    uint kept = 0u;
    return trace_reflection(reflection_ray(point, normal), spread_of(point), false, kept);
}
