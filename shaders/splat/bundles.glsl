// The quads that the hardware rasterizer draws. Most tiles have only a few, so they are listed in small bundles.
#include "splat/quad.glsl"

// The texel whose bit has `before` others set below it.
uint nth_texel(uvec2 bits, uint before) {
    uint texel = 0u;
    uint word = bits.x;
    for (uint step = TILE_TEXELS / 2u; step > 0u; step /= 2u) {
        uint below = uint(bitCount(word << (32u - step)));
        bool is_above = before >= below;
        word = !is_above ? word : step == 32u ? bits.y : word >> step;
        texel += is_above ? step : 0u;
        before -= is_above ? below : 0u;
    }
    return texel;
}

// Of all the bundles' quads, one after another. The last bundle of a tile may have some that are not drawn.
Quad bundled_quad(uint index, out uint page) {
    uint entry = min(index / BUNDLE_QUADS, tile_work.bundles.count - 1u);
    uint bundle = tile_lists[entry / TILE_BUNDLES].bundles[entry % TILE_BUNDLES];
    page = field_of(bundle, BUNDLE_PAGE);
    uint before = field_of(bundle, BUNDLE_NUMBER) * BUNDLE_QUADS + index - entry * BUNDLE_QUADS;
    Quad quad = quad_of(page, nth_texel(tiles[page].drawn, before));
    quad.is_drawn = quad.faces_eye && before < count_texels(tiles[page].drawn);
    return quad;
}
