// The probes of this frame, the sides of their lattices, and the faces that the frame uses.
#include "common/array.glsl"

// Whether the lattice is a plane and not a cube, and whether a side is more than one face.
layout(constant_id = FEATURE_PLANE) const bool IS_PLANE = false;
layout(constant_id = FEATURE_CUT_SIDES) const bool HAS_CUT_SIDES = false;

struct Probe {
    vec3 origin;
    // The step of the grid that its origin snaps to along X and Z.
    float step;
    // It shows what is inside the cube of this centre and radius, and outside that of `inner_radius` around its origin.
    vec3 outer_center;
    float outer_radius;
    float inner_radius;
    // The Chebyshev depth at which its captures start.
    float near;
    // Where the quads of two probes overlap, the higher priority wins.
    float priority;
    uint flags;
    uint quad_rule;
    uint source;
    uint shell;
    uint padding;
    // For its static and its dynamic layer: a number that changes when their hidden texels expire, and its short ID.
    uvec2 generations;
    uvec2 generation_ids;
};

// One planar side of a probe's lattice.
struct Side {
    // Right, down and forward in world axes, as columns.
    mat3x4 axes;
    // For the static and the dynamic layer: the first slot that holds a face of this side, or NO_SLOT.
    uvec2 first_slots;
    uvec2 padding;
};

struct Face {
    uint probe;
    // An index into `sides`.
    uint side;
    uint slot;
    uint flags;
};

// The projection of an orthographic view's one side. Depths are from the plane of the probe's origin.
struct Plane {
    float texel;
    float half_extent;
    // The range that is captured.
    float near;
    float far;
};

struct Table {
    // `probes` has the current cell's shells, finest first, then those of the other cell, the eye probe and the sky.
    uvec2 probe_array;
    // `sides` has `side_count` for each probe.
    uvec2 side_array;
    uint side_count;
    uint eye_probe;
    uint sky_probe;
    uint padding;

    // Texels along a side. One with far more than the view shows is cut into faces, and any other is one face.
    uint side_size;
    uint face_size;
    uint face_tiles;
    uint flags;

    // The sky's tiles come last, slot by slot.
    uint first_sky_tile;
    uint hidden_capacity;
    // The largest quad that the compute rasterizer takes, in pixels. 0 on the other paths.
    float small_quad_pixels;
    // The finest step, which every grid has along Y.
    float cell;

    uint shell_count;
    // How many of them, from the finest, are being handed over in bands, and how far that is, from 0 to 1.
    uint changing_shells;
    float progress;
    // A capture takes in this much more than its probe's outer cube.
    float outer_margin;

    // For a dither: a bit for each of the Bayer matrix's levels at which incoming quads show, and outgoing ones.
    uvec2 dither_levels;
    uint center_memo_count;
    // The hidden texels follow those of the pool.
    uint first_hidden_texel;

    Plane plane;
    // The origin and `inner_radius` of the first probes, which are the shells. Every cut-out fragment reads them all.
    vec4 inner_cubes[2u * MAX_SHELLS];
    uvec4 slots[MAX_FACES / 4u];
    // A byte for each generation ID: the probe whose layer has it, or NO_PROBE.
    uvec4 generation_probes[16];
    Face faces[MAX_FACES];
    // The rectangles of tiles that this frame captures: the first tile, and the one after the last.
    uvec4 captures[MAX_CAPTURES];
};

uniform TableBlock { Table table; };
ARRAY(Probe, probes, 16);
#define probes(index) ITEM_AT(table.probe_array, probes, index)
ARRAY(Side, sides, 16);
#define sides(index) ITEM_AT(table.side_array, sides, index)

bool is_frozen() { return (table.flags & TABLE_FROZEN) != 0u; }

vec3 cell_size_of(uint probe) { return vec3(probes(probe).step, table.cell, probes(probe).step); }

uint slot_word(uint slot) { return table.slots[slot / 4u][slot % 4u]; }

// The first texel of a slot's face, on its side.
ivec2 corner_of_slot(uint slot) {
    uint word = HAS_CUT_SIDES ? slot_word(slot) : 0u;
    return ivec2(uvec2(field_of(word, SLOT_COLUMN), field_of(word, SLOT_ROW)) * table.face_size);
}

// The slot that holds a texel of a layer, or NO_SLOT. `place` turns from a place on the side into one on the face.
uint find_slot(uint side, bool is_dynamic, inout ivec2 place) {
    uint slot = sides(side).first_slots[uint(is_dynamic)];
    [[dont_unroll]] while (HAS_CUT_SIDES && slot != NO_SLOT) {
        ivec2 on_face = place - corner_of_slot(slot);
        if (all(lessThan(uvec2(on_face), uvec2(table.face_size)))) {
            place = on_face;
            break;
        }
        slot = field_of(slot_word(slot), SLOT_NEXT);
    }
    return slot;
}
