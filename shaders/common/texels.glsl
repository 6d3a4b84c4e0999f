// The texel cache: the G-buffer of every captured face and of the hidden texels. A texel has one index in all its arrays.
#include "common/surface.glsl"
#include "common/tile_pool.glsl"

// Where a captured texel's quad is.
struct TexelPlane {
    // At its centre, as `depth_of` reads it. Positive, or one of the two constants below.
    float inverse_depth;
    // Two half floats: the relative change of inverse depth per texel, across and down. The paper's quads have no slope,
    // and instead a bit for each neighbour at a similar depth: right, down, left, up.
    uint shape;
};

const float NO_SURFACE = 0.0;
// There is a surface, but it is left to hidden texels.
const float LEFT_OUT = -1.0;

struct Tile {
    float nearest;
    float farthest;
    // Each has a bit for each texel: those that have a quad, and those of them that lie in one common plane.
    uvec2 occupied;
    uvec2 coplanar;
    // Those that this frame draws as quads of their own, and those that one quad stands for.
    uvec2 drawn;
    uvec2 merged;
    // Where it is in this frame's list of faces: the ADDRESS_ fields.
    uint address;
    // The DIRTY_ flags that it has gathered since it was last shaded.
    uint dirty;
    // `Lighting.sun_travel` when its sun rays were last traced.
    uint sun_travel;
    uint flags;
};

const BitField TILE_HAS_SMOOTH_TEXELS = BitField(0u, 1u);
// Whether pixels may show it in this frame. If not, its colours may be out of date.
const BitField TILE_IS_SHOWN = BitField(1u, 1u);

buffer PlaneBlock { TexelPlane planes[]; };
// A PackedSurface is split over two buffers, so that faces of 1024 texels fit the 128 MiB that Vulkan guarantees a buffer.
buffer SurfaceBlock { uvec2 surfaces[]; };
buffer EmissionBlock { uint emissions[]; };
// By page: a texel's index divided by TILE_TEXELS.
buffer TileBlock { Tile tiles[]; };
// The addresses of the movers' tiles. Those that this frame captures come first, batch by batch.
buffer MoverTileBlock { uint mover_tiles[]; };

// Its normal is in the frame of its probe, so that it holds while that turns. See `turned_to_world`.
PackedSurface load_surface(uint index) { return PackedSurface(surfaces[index].x, surfaces[index].y, emissions[index]); }

PackedSurface turned_to_world(PackedSurface words, uint probe) {
    [[dont_flatten]] if (has_turned_probes()) return with_normal(words, from_frame(normal_of(words), probe));
    return words;
}

void store_surface(uint index, uint probe, PackedSurface words) {
    [[dont_flatten]] if (has_turned_probes()) words = with_normal(words, to_frame(normal_of(words), probe));
    surfaces[index] = uvec2(words.albedo, words.normal);
    emissions[index] = words.emission;
}

Face face_at(uint address) { return faces(field_of(address, ADDRESS_FACE)); }

uvec2 tile_at(uint address) { return uvec2(field_of(address, ADDRESS_COLUMN), field_of(address, ADDRESS_ROW)); }

// One of the 64 texels of a tile.
Texel texel_at(uint address, uint texel) {
    Face face = face_at(address);
    return Texel(face.side, face.corner + ivec2(tile_at(address) * TILE_SIZE + place_in_tile(texel)));
}

bool has_texel(uvec2 bits, uint texel) { return ((texel < 32u ? bits.x : bits.y) >> texel % 32u & 1u) != 0u; }

uint count_texels(uvec2 bits) { return uint(bitCount(bits.x) + bitCount(bits.y)); }

// Of a set that is not empty.
uint first_texel(uvec2 bits) { return uint(bits.x != 0u ? findLSB(bits.x) : 32 + findLSB(bits.y)); }

uint last_texel(uvec2 bits) { return uint(bits.y != 0u ? 32 + findMSB(bits.y) : findMSB(bits.x)); }

// The first column and row of such a set, and the last.
uvec4 rect_around(uvec2 bits) {
    uint columns = bits.x | bits.y;
    columns |= columns >> 16u;
    columns = (columns | columns >> 8u) & 255u;
    return uvec4(findLSB(columns), first_texel(bits) / TILE_SIZE, findMSB(columns), last_texel(bits) / TILE_SIZE);
}
