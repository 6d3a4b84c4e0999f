// Traces what each smooth texel in a listed tile mirrors, unless what it has kept must still be right.
// Variants: RAY_QUERY
#version 460
#define PLAIN_ALPHA_TEST
#include "kept_mirror.glsl"
#include "listed_tiles.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (!has_listed_tile() || (listed_tile_traits() & TILE_MIRRORS) == 0u) return;
    ListedTexel texel = listed_texel();
    if (!texel.exists) return;
    PackedSurface words = packed_surface_of(texel.index);
    if (is_mirror(words)) renew_image(texel.index, texel.point, normal_of(words), listed_tile_needs());
}
