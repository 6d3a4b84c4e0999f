// The texel cache, which is the G-buffer of every captured face, and the lists of its tiles that a frame works on.
#ifndef TEXELS_GLSL
#define TEXELS_GLSL
#include "needs.glsl"
#include "surface.glsl"
#include "tile_pool.glsl"
#include "view.glsl"

// Where a texel's quad is.
struct TexelPlane {
    // Of its centre, as `depth_of` reads it. Positive, or one of the two below.
    float inverse_depth;
    // Two half floats: the relative change of inverse depth per texel, across and down.
    uint slope;
};

const float NO_SURFACE = 0.0;
// There is a surface, but it is left to hidden texels.
const float LEFT_OUT = -1.0;

// Tile.traits: it has a texel that is smooth, and one that glows.
const uint TILE_MIRRORS = 1u;
const uint TILE_GLOWS = 2u;
// And a bit for each of some rows whose quads all lie in one plane. One quad can stand for a run of them.
const BitField TILE_FLAT_ROWS = BitField(8u, 8u);

// Tile.shown: whether pixels may show it in this frame, and the run of its rows that is drawn as one quad. The colours
// of a tile that is not shown may be out of date.
const BitField SHOWN_AT_ALL = BitField(0u, 1u);
const BitField SHOWN_FIRST_FLAT_ROW = BitField(1u, 3u);
const BitField SHOWN_LAST_FLAT_ROW = BitField(4u, 3u);

struct Tile {
    float nearest;
    float farthest;
    // A bit for each texel that has a quad, and for each of those that is drawn by itself in this frame.
    uvec2 occupied;
    uvec2 drawn;
    uint needs;
    // Lighting.sun_travel when the tile's sun rays were last traced.
    uint sun_travel;
    uint traits;
    uint shown;
};

struct TileWork {
    WorkList shade;
    WorkList sky;
    WorkList small_quads;
    // Tiles whose flat rows are small enough for the compute rasterizer.
    WorkList small_runs;
    WorkList hardware_quads;
    // Tiles of a handover whose quads are drawn or not one by one.
    WorkList contested;
    DrawIndexed instanced_draw;
    // 1 if that draw has anything to do.
    uint instanced_draw_count;
    uint quad_count;
    // An instance has a quad for each of TILE_TEXELS flat tiles.
    DrawIndexed flat_draw;
    uint flat_draw_count;
    uint flat_count;
};

// Lists side by side, so that none needs to know the capacity of another.
struct TileJobs {
    uint shade;
    uint shade_needs;
    uint sky;
    uint small_quads;
    uint small_run;
    uint hardware_quads;
    uint flat_tile;
    uint contested;
    uint contest;
};

// TileJobs.contest: the place of the tile's face in the table's list, and whether it is near a border between shells.
const BitField CONTEST_FACE = BitField(0u, 8u);
const BitField CONTEST_IS_AT_BORDER = BitField(8u, 1u);

buffer PlaneBlock { TexelPlane planes[]; };
// A PackedSurface lies in two buffers, so that faces of 1024 texels fit the 128 MiB that a buffer is promised.
buffer SurfaceBlock { uvec2 surfaces[]; };
buffer EmissionBlock { uint emissions[]; };
buffer TileBlock { Tile tiles[]; };
buffer TileWorkBlock {
    TileWork tile_work;
    TileJobs tile_jobs[];
};

// A job names a tile, with enough of its face that the list of faces need not be read.
const BitField JOB_COLUMN = BitField(0u, 8u);
const BitField JOB_ROW = BitField(8u, 8u);
const BitField JOB_PROBE = BitField(16u, 4u);
const BitField JOB_IS_MOVING = BitField(20u, 1u);
const BitField JOB_SIDE = BitField(21u, 3u);
const BitField JOB_SLOT = BitField(24u, 7u);

uint make_job(Face face, uvec2 tile) {
    return as_field(tile.x, JOB_COLUMN) | as_field(tile.y, JOB_ROW) | as_field(face.probe, JOB_PROBE) |
           as_field(face.side, JOB_SIDE) | as_field(face.slot, JOB_SLOT) |
           as_field(uint((face.flags & FACE_MOVING) != 0u), JOB_IS_MOVING);
}

Face face_of_job(uint job) { return Face(field_of(job, JOB_PROBE), field_of(job, JOB_SIDE), field_of(job, JOB_SLOT), 0u); }

uvec2 tile_in_job(uint job) { return uvec2(field_of(job, JOB_COLUMN), field_of(job, JOB_ROW)); }

uint page_of_job(uint job) { return pages[dense_index(field_of(job, JOB_SLOT), tile_in_job(job))]; }

bool has_texel(uvec2 bits, uint texel) { return ((texel < 32u ? bits.x : bits.y) >> texel % 32u & 1u) != 0u; }

uint count_texels(uvec2 bits) { return uint(bitCount(bits.x) + bitCount(bits.y)); }

// A bit for each of the first so many.
uvec2 first_texels(uint count) {
    uint partial = (1u << count % 32u) - 1u;
    return count < 32u ? uvec2(partial, 0u) : uvec2(NONE, count < TILE_TEXELS ? partial : NONE);
}

// From a bit for each row of a tile to a bit for each texel. The first product puts four bits a byte apart.
uvec2 texels_of_rows(uint rows) { return (uvec2(rows & 15u, rows >> 4u) * 0x204081u & 0x1010101u) * 255u; }

// A bit for each row that has all of its texels. The product brings four bits that are a byte apart together.
uint full_rows(uvec2 texels) {
    texels &= texels >> 4u;
    texels &= texels >> 2u;
    texels &= texels >> 1u;
    uvec2 rows = (texels & 0x1010101u) * 0x1020408u >> 24u;
    return rows.x | rows.y << 4u;
}

// On the side.
ivec2 place_in_job(uint job, uint texel) {
    return corner_of_slot(field_of(job, JOB_SLOT)) + ivec2(tile_in_job(job) * TILE_SIZE + place_in_tile(texel));
}

// A point given in the own space of a probe's side, in the camera's clip space.
vec4 side_to_clip(vec3 origin, uint side, vec3 local) { return to_clip(origin - view.eye + from_lattice(local, side)); }

#endif
