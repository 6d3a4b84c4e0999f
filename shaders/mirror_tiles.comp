// Traces what each smooth texel in a listed tile mirrors, unless what it has kept must still be right.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "listed_tiles.glsl"
#include "mirror.glsl"

layout(local_size_x = TILE_TEXELS) in;

// A hit word for each texel of the pool.
buffer MirrorHitBlock { uint mirror_hits[]; };

void main() {
    if (!has_listed_tile() || (listed_tile_traits() & TILE_MIRRORS) == 0u) return;
    ListedTexel texel = listed_texel();
    if (!texel.exists) return;
    PackedSurface words = packed_surface_of(texel.index);
    if (mirror_share(unpack_surface(words)) == 0.0) return;

    uint needs = listed_tile_needs();
    Ray ray = mirror_ray(texel.point, normal_of(words));
    uint hit = has_need(needs, NEEDS_MIRROR_RAY) ? 0u : mirror_hits[texel.index];
    if (passes_mover(ray, span_of(hit).y)) hit = with_field(hit, HIT_IS_STILL, 0u);
    bool is_steady = field_of(hit, HIT_IS_STILL) != 0u && field_of(hit, HIT_IS_RESTLESS) == 0u && !ends_by_restless_lamp(ray, span_of(hit));
    if (is_steady && !has_need(needs, NEEDS_MIRROR_LIGHT)) return;

    hit |= as_field(uint(!has_need(needs, NEEDS_MIRROR_LIGHT)), HIT_KNOWS_SUN);
    mirror_images[texel.index] = pack_radiance(trace_mirror(ray, spread_of(texel.point), hit));
    // Made again, because keeping it through the rays above would take six registers.
    ListedTexel again = listed_texel();
    ray = mirror_ray(again.point, normal_of(packed_surface_of(again.index)));
    mirror_hits[again.index] = hit | as_field(uint(!passes_mover(ray, span_of(hit).y)), HIT_IS_STILL) |
                               as_field(uint(ends_by_restless_lamp(ray, span_of(hit))), HIT_IS_RESTLESS);
}
