// Finds where a texel is from its index: a tile's, a hidden one or the sky's.
#include "common/hidden.glsl"
#include "common/texels.glsl"
#include "shade/shading_point.glsl"

struct CachedTexel {
    uint probe;
    Texel texel;
    // As in edge_on.glsl. Only a hidden texel has one.
    uint shift;
    // 0 for the sky.
    float depth;
};

bool is_sky(uint index) { return index >= table.first_sky_tile * TILE_TEXELS; }

bool is_hidden(uint index) { return index >= table.first_hidden_texel && !is_sky(index); }

CachedTexel locate_in_tile(uint page, uint texel) {
    uint address = tiles[page].address;
    float depth = 0.0;
    [[dont_flatten]] if (page < table.first_sky_tile) depth = depth_of(planes[page * TILE_TEXELS + texel].inverse_depth);
    return CachedTexel(face_at(address).probe, texel_at(address, texel), 0u, depth);
}

CachedTexel locate_hidden(uint index) {
    HiddenTexel texel = hidden_texel(index - table.first_hidden_texel);
    return CachedTexel(texel.probe, texel.texel, texel.shift, hidden[index - table.first_hidden_texel].depth);
}

CachedTexel locate(uint index) {
    [[dont_flatten]] if (is_hidden(index)) return locate_hidden(index);
    return locate_in_tile(index / TILE_TEXELS, index % TILE_TEXELS);
}

ShadingPoint point_of(CachedTexel cached) {
    vec3 local = in_side(center_of(cached.texel), cached.depth);
    // Each ray of a plane starts at a point of its own.
    vec3 start = vec3(IS_PLANE ? local.xy : vec2(0.0), 0.0);
    vec3 origin = probes(cached.probe).origin;
    if (IS_PLANE) origin += from_side(start, cached.texel.side);
    vec3 offset = shift_offset(cached.probe, cached.shift) + from_side(local - start, cached.texel.side);
    return ShadingPoint(origin, offset, texel_width_at(cached.texel.side, cached.depth), bayer_threshold(dither_place(cached.texel)));
}

// The same, but a smooth texel of the world is seen from the one viewpoint that all probes share. From their own origins,
// a reflection would fall apart at each band of a handover.
ShadingPoint point_of(CachedTexel cached, PackedSurface words) {
    ShadingPoint point = point_of(cached);
    [[dont_flatten]] if (!IS_PLANE && table.viewpoint_moves != 0u && probes(cached.probe).mover == NO_MOVER && is_smooth(words)) {
        vec3 offset = point.origin - table.viewpoint + point.offset;
        if (dot(offset, normal_of(words)) < -EDGE_ON_DISTANCE * probes(cached.probe).height_step) return ShadingPoint(table.viewpoint, offset, point.width, point.threshold);
    }
    return point;
}
