// Brings a cached texel's mirror image up to date, with as little of its ray as still holds.
#include "mirror.glsl"
#include "needs.glsl"

// A hit word for each colour.
buffer MirrorHitBlock { uint mirror_hits[]; };

// Leaves an image that must still be right as it is.
void renew_image(uint index, ShadingPoint point, vec3 normal, uint needs) {
    Ray ray = mirror_ray(point, normal);
    uint hit = has_need(needs, NEEDS_MIRROR_RAY) ? 0u : mirror_hits[index];
    if (passes_mover(ray, span_of(hit).y)) hit = with_field(hit, HIT_IS_STILL, 0u);
    bool is_steady = field_of(hit, HIT_IS_STILL) != 0u && field_of(hit, HIT_IS_RESTLESS) == 0u && !ends_by_restless_lamp(ray, span_of(hit));
    if (is_steady && !has_need(needs, NEEDS_MIRROR_LIGHT)) return;

    hit = with_field(hit, HIT_KNOWS_SUN, uint(!has_need(needs, NEEDS_MIRROR_LIGHT)));
    mirror_images[index] = pack_radiance(trace_mirror(ray, spread_of(point), hit)) | as_field(1u, IMAGE_IS_NEW);
    mirror_hits[index] = hit;
}
