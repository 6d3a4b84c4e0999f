// Shades the texels of each listed tile.
// Variants: RAY_QUERY
#version 460
#include "identity.glsl"
#include "listed_tiles.glsl"
#include "renew.glsl"

layout(local_size_x = TILE_TEXELS) in;

void main() {
    if (!has_listed_tile()) return;
    ListedTexel texel = listed_texel();
    if (is_identity_shown()) {
        if (texel.exists) colors[texel.index] = identity_color(texel.probe, table.probes[texel.probe].origin, texel.in_lattice);
        return;
    }
    PackedSurface words = packed_surface_of(texel.index);
    uint needs = texel.exists ? needs_of_color(texel.index, words, needs_of(texel, NONE)) : 0u;
    if (needs == 0u) return;
    uint lamp_shadows = has_need(needs, NEEDS_LAMP_RAYS) || glows(words.emission) ? UNTRACED : field_of(words.emission, OCCLUSION_LAMPS);
    count_shading(renew_color(texel.index, words, texel.point, needs, lamp_shadows));
    if (lamp_shadows == UNTRACED || glows(words.emission)) return;
    if (keeping(words.emission, lamp_shadows) != words.emission) emissions[texel.index] = keeping(words.emission, lamp_shadows);
}
