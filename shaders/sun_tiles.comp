// Traces the ray to the key light from each texel of a listed tile, unless the texel has kept it.
// Variants: RAY_QUERY
#version 460
#include "colors.glsl"
#include "listed_tiles.glsl"
#include "shadows.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (!has_listed_tile() || !has_need(listed_tile_needs(), NEEDS_SUN_RAY | NEEDS_CROSSED_SUN)) return;
    ListedTexel texel = listed_texel();
    if (!texel.exists || !has_need(needs_of(texel, NEEDS_SUN_RAY | NEEDS_CROSSED_SUN), NEEDS_SUN_RAY)) return;
    bool is_lit = is_sunlit(packed_surface_of(texel.index), texel.point);
    colors[texel.index] = with_field(colors[texel.index], COLOR_SUNLIT, uint(is_lit));
    count_shading(false);
}
