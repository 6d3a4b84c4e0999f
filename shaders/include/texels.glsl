// The cache of captured faces, and the lists of its tiles that a frame works on.
#ifndef TEXELS_GLSL
#define TEXELS_GLSL
#include "cube.glsl"
#include "surface.glsl"
#include "work.glsl"

// Vertex, task and mesh shaders may only read.
#ifndef TEXEL_ACCESS
#define TEXEL_ACCESS readonly
#endif

// Where a texel's quad is.
struct Shape {
    // 0 for no texel.
    float inverse_depth;
    // Two half floats: the relative change of inverse depth per texel, across and down. For the paper's quads,
    // a bit for each neighbour that lies at a similar depth.
    uint form;
};

// The form of a texel that was left out because it is edge-on to its probe.
const uint FORM_EDGE_ON = 1u;

const uint TILE_NEEDS_LIGHT = 1u;
const uint TILE_NEEDS_SUN = 2u;

struct Tile {
    float nearest;
    float farthest;
    uint texel_count;
    uint needs;
    // Frame.sun_travel when the tile's sun rays were last traced.
    uint sun_travel;
};

struct DrawIndexed {
    uint index_count;
    uint instance_count;
    uint first_index;
    uint vertex_offset;
    uint first_instance;
};

struct TileWork {
    WorkList shade;
    WorkList sky;
    WorkList small_quads;
    WorkList hardware_quads;
    DrawIndexed instanced_draw;
    uint quad_count;
};

// Four lists side by side, so that none needs to know the capacity of another.
struct TileJobs {
    uint shade;
    uint sky;
    uint small_quads;
    uint hardware_quads;
};

layout(binding = BINDING_SHAPES) TEXEL_ACCESS buffer ShapeBlock { Shape shapes[]; };
// A PackedSurface lies in two buffers, so that faces of 1024 texels fit the 128 MiB that a buffer is promised.
layout(binding = BINDING_SURFACES) TEXEL_ACCESS buffer SurfaceBlock { uvec2 surfaces[]; };
layout(binding = BINDING_EMISSIONS) TEXEL_ACCESS buffer EmissionBlock { uint emissions[]; };
layout(binding = BINDING_TILES) TEXEL_ACCESS buffer TileBlock { Tile tiles[]; };
layout(binding = BINDING_TILE_WORK) TEXEL_ACCESS buffer TileWorkBlock {
    TileWork tile_work;
    TileJobs tile_jobs[];
};

// A job names a tile: its column and row, then all of its face but the flags, so that no table need be read.
const uint JOB_TRACE_SUN = 0x80000000u;

uint make_job(Face face, uvec2 tile) {
    return tile.x | tile.y << 8u | face.layer << 16u | face.side << 19u | face.slot << 22u;
}

Face face_of_job(uint job) { return Face(job >> 16u & 7u, job >> 19u & 7u, job >> 22u & 31u, 0u); }

// The sky's origin is the eye.
vec3 origin_of(Face face) {
    if (face.layer >= LAYER_EYE) return frame.eye;
    return face.layer < LAYER_PREVIOUS ? frame.layers[LAYER_CURRENT].origin : frame.layers[LAYER_PREVIOUS].origin;
}

// A point given in a face's own space, in the camera's clip space.
vec3 face_to_clip(Face face, vec3 local) { return to_clip(origin_of(face) - frame.eye + from_side(local, face.side)); }

ivec2 place_in_job(uint job, uint texel) {
    return ivec2((uvec2(job, job >> 8u) & 255u) * TILE_SIZE + uvec2(texel % TILE_SIZE, texel / TILE_SIZE));
}

#endif
