// The probes of this frame, a row each, and the cube faces of theirs that it uses.
#ifndef PROBE_TABLE_GLSL
#define PROBE_TABLE_GLSL
#include "constants.glsl"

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
    // Where the quads of two probes overlap, those of the higher rank win.
    float rank;
    uint flags;
    uint quad_rule;
    uint source;
    uvec2 padding;
};

// One cubemap of a probe, for looking up a texel by direction.
struct Layer {
    // For each axis, the first slot with a face of its positive or negative side, or NO_SLOT.
    uvec3 positive_slots;
    // Changes when its hidden texels no longer hold.
    uint generation;
    uvec3 negative_slots;
    // Stands for the generation in a hidden texel's tag.
    uint mark;
};

struct Face {
    uint probe;
    uint side;
    uint slot;
    uint flags;
};

// The lattice of an orthographic view. Depths are from the plane of the probe's origin.
struct Plane {
    // Right, down and forward.
    mat3x4 axes;
    float texel;
    float half_extent;
    // The range that is captured.
    float near;
    float far;
};

struct Table {
    // Texels along a side. One with far more than the view shows is cut into faces, and any other is one face.
    uint side_size;
    uint face_size;
    uint face_tiles;
    uint flags;

    // The sky's tiles follow those of the pool, slot by slot.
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
    // The colours of hidden texels follow the sky's.
    uint first_hidden_color;

    Plane plane;
    uvec4 slots[MAX_FACES / 4u];
    // A bit for each mark that a layer has.
    uvec4 live_marks[2];
    Probe probes[MAX_PROBES];
    Layer layers[MAX_PROBES * LAYERS_PER_PROBE];
    Face faces[MAX_FACES];
    // The rectangles of tiles that this frame captures: the first tile, and the one after the last.
    uvec4 captures[MAX_CAPTURES];
};

uniform TableBlock { Table table; };

bool is_frozen() { return (table.flags & TABLE_FROZEN) != 0u; }

vec3 cell_size_of(uint probe) { return vec3(table.probes[probe].step, table.cell, table.probes[probe].step); }

uint layer_of(uint probe, bool is_moving) { return probe * LAYERS_PER_PROBE + uint(is_moving); }

uint slot_word(uint slot) { return table.slots[slot / 4u][slot % 4u]; }

// The first texel of a slot's face, on its side.
ivec2 corner_of_slot(uint slot) {
    uint word = HAS_CUT_SIDES ? slot_word(slot) : 0u;
    return ivec2(uvec2(field_of(word, SLOT_COLUMN), field_of(word, SLOT_ROW)) * table.face_size);
}

// The slot that holds a texel of a layer, or NO_SLOT. `place` turns from a place on the side into one on the face.
uint find_slot(uint layer, uint side, inout ivec2 place) {
    uint slot = (side & 1u) == 0u ? table.layers[layer].positive_slots[side / 2u] : table.layers[layer].negative_slots[side / 2u];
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

#endif
