// Finds where a texel is from its index: a tile's, a hidden one or the sky's.
#include "common/hidden.glsl"
#include "common/texels.glsl"
#include "shade/shading_point.glsl"

struct CachedTexel {
    uint probe;
    Texel texel;
    // The way from the probe's origin to that of the texel's lattice. Only a hidden texel has one.
    vec3 shift;
    // 0 for the sky.
    float depth;
};

bool is_sky(uint index) { return index >= table.first_sky_tile * TILE_TEXELS; }

bool is_hidden(uint index) { return index >= table.first_hidden_texel && !is_sky(index); }

CachedTexel locate(uint index) {
    [[dont_flatten]] if (is_hidden(index)) {
        HiddenTexel texel = hidden_texel(index - table.first_hidden_texel);
        return CachedTexel(texel.probe, texel.texel, texel.shift, hidden[index - table.first_hidden_texel].depth);
    }
    uint address = tiles[index / TILE_TEXELS].address;
    float depth = 0.0;
    [[dont_flatten]] if (!is_sky(index)) depth = depth_of(planes[index].inverse_depth);
    return CachedTexel(face_at(address).probe, texel_at(address, index % TILE_TEXELS), vec3(0.0), depth);
}

ShadingPoint point_of(CachedTexel cached) {
    vec3 local = in_side(side_point(vec2(cached.texel.place) + 0.5), cached.depth);
    // Each ray of a plane starts at a point of its own.
    vec3 start = vec3(IS_PLANE ? local.xy : vec2(0.0), 0.0);
    vec3 origin = probes(cached.probe).origin;
    if (IS_PLANE) origin += from_side(start, cached.texel.side);
    return ShadingPoint(origin, cached.shift + from_side(local - start, cached.texel.side), texel_width_at(cached.depth), bayer_threshold(cached.texel.place));
}
