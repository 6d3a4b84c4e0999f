// What a smooth texel mirrors, as its probe's origin sees it.
#ifndef MIRROR_GLSL
#define MIRROR_GLSL
#include "lighting.glsl"
#include "occlusion.glsl"
#include "sky.glsl"

// A hit word: what a mirror ray found, so that only the light there is worked out again.
const BitField HIT_CORNERS = BitField(0u, 8u);
// It counts STEPS_PER_OCTAVE to a doubling, and its middle stands for one cell. The last step is the sky.
const BitField HIT_DISTANCE = BitField(8u, 8u);
const BitField HIT_SUN = BitField(16u, 1u);
const BitField HIT_LAMPS = BitField(17u, KEPT_LAMPS);
// Set if the ray passed nothing that moves. If not, the word tells no more than its distance.
const BitField HIT_IS_STILL = BitField(24u, 1u);
// Set if the image may change while the steady light does not.
const BitField HIT_IS_RESTLESS = BitField(25u, 1u);
// Read only by `trace_mirror`: whether HIT_SUN still holds.
const BitField HIT_KNOWS_SUN = BitField(26u, 1u);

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

bool passes_mover(Ray ray, float reach) {
    bool is_met = false;
    for (uint mover = 0u, count = volume.mover_count; mover < count; mover++) is_met = is_met || passes(volume.movers[mover], ray, vec2(0.0, reach));
    return is_met;
}

bool ends_by_restless_lamp(Ray ray, vec2 span) {
    bool is_met = false;
    uint count = volume.restless.count;
    mat2x3 ends = mat2x3(ray.origin + span.x * ray.direction, ray.origin + span.y * ray.direction);
    if (!boxes_meet(min(ends[0], ends[1]), max(ends[0], ends[1]), volume.restless.low, volume.restless.high)) count = 0u;
    for (uint lamp = 0u; lamp < count; lamp++) is_met = is_met || passes(volume.restless.spheres[lamp], ray, span);
    return is_met;
}

Ray mirror_ray(ShadingPoint point, vec3 normal) {
    uint kinds = INSTANCE_STILL | INSTANCE_MOVING | INSTANCE_SKY;
    return Ray(ray_start(point, normal), reflect(normalize(point.offset), normal), 0.0, ENDLESS, kinds, point.threshold, point.width);
}

// A hit word with its distance and the flags that follow from it.
uint ending_at(uint hit, Ray ray, float distance) {
    hit = with_field(hit, HIT_DISTANCE, steps_beyond(distance));
    hit = with_field(hit, HIT_IS_STILL, uint(!passes_mover(ray, span_of(hit).y)));
    return with_field(hit, HIT_IS_RESTLESS, uint(ends_by_restless_lamp(ray, span_of(hit))));
}

// Returns the image in the units of light before exposure, which neither the sky nor emission takes part in.
// `kept` is a hit word, of which the ray trusts what HIT_IS_STILL vouches for. It gets the new one.
vec3 trace_mirror(Ray ray, float spread, inout uint kept) {
    bool is_known = field_of(kept, HIT_IS_STILL) != 0u;
    if (is_known) {
        ray.start = span_of(kept).x;
        ray.reach = span_of(kept).y;
    }
    float unexposed = 1.0 / max(style.exposure, 1e-3);
    TriangleId id = trace(ray, NEAREST_HIT);
    if (id.instance == NONE) {
        kept = ending_at(0u, ray, ENDLESS);
        vec3 sky = gradient_toward(ray.direction, ray.threshold);
        if (ray.direction.y > 0.0 && lighting.daylight.cloud_cover > 0.0) paint_clouds(ray.direction, sky);
        return sky * unexposed;
    }

    Hit hit = hit_of(ray, id);
    kept = ending_at(kept, ray, hit.distance);
    ShadingPoint seen = ShadingPoint(ray.origin, hit.distance * ray.direction, ray.width + spread * hit.distance, ray.threshold);
    PackedSurface words = pack_surface(surface_at(hit, ray.direction, seen.width));
    if ((field_of(words.albedo, ALBEDO_FLAGS) & SURFACE_UNLIT) != 0u) return linear_from_srgb(unpack_surface(words).albedo_srgb) * unexposed;

    // Moving things cast no shadow on the image of a still one, so that it can be kept.
    bool is_moving = (instances(id.instance).flags & INSTANCE_MOVING) != 0u;
    if (!is_known) kept = with_field(kept, HIT_CORNERS, trace_rooms(words, seen));
    bool knows_sun = is_known && field_of(kept, HIT_KNOWS_SUN) != 0u;
    Shadows shadows = Shadows(knows_sun ? field_of(kept, HIT_SUN) : UNTRACED, is_known ? field_of(kept, HIT_LAMPS) : UNTRACED);
    LampLight lamps = trace_shadows(words, seen, is_moving ? INSTANCE_STILL | INSTANCE_MOVING : INSTANCE_STILL, shadows);
    kept = with_field(with_field(afresh(kept), HIT_SUN, shadows.sun), HIT_LAMPS, shadows.lamps);

    Surface surface = unpack_surface(words);
    uint occlusion = as_field(field_of(kept, HIT_CORNERS), OCCLUSION_CORNERS);
    Surroundings around = Surroundings(ambient_light(seen.origin + seen.offset, surface.normal, occlusion), vec3(0.0));
    Irradiance arriving;
    vec3 light = reflected_light(brdf_of(surface, -normalize(seen.offset)), roughness_of(surface), around, shadows.sun != 0u, lamps, arriving);
    return light + surface.emission * unexposed;
}

// How much wider a texel's ray grows over a length of 1.
float spread_of(ShadingPoint point) { return point.width / length(point.offset); }

// With nothing kept.
vec3 trace_mirror(ShadingPoint point, vec3 normal) {
    uint kept = 0u;
    return trace_mirror(mirror_ray(point, normal), spread_of(point), kept);
}

#endif
