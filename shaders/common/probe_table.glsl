// The probes of this frame, the sides of their lattices, and the faces that the frame uses.
#include "common/array.glsl"

// The lattice is a plane, a drum, or else a cube. With cut sides, a side may be more than one face.
layout(constant_id = FEATURE_PLANE) const bool IS_PLANE = false;
layout(constant_id = FEATURE_DRUM) const bool IS_DRUM = false;
layout(constant_id = FEATURE_CUT_SIDES) const bool HAS_CUT_SIDES = false;

struct Probe {
    // The rotation of its frame, in which its grid and its shell are laid out.
    mat3x4 axes;
    vec3 origin;
    // The step of the grid that its origin snaps to along X and Z.
    float step;
    // It shows what is inside its outer cube, and outside that of `inner_radius` around its origin. This is in its frame.
    vec3 from_outer_center;
    float outer_radius;
    // From its origin to its mover's root. Unlike the two places themselves, that is not rounded as they travel.
    vec3 to_root;
    float height_step;
    // Where its origin was when it was placed.
    vec3 first_origin;
    float inner_radius;
    // Where the quads of two probes overlap, the higher priority wins.
    float priority;
    uint flags;
    uint quad_rule;
    uint source;
    uint shell;
    // A number that changes when its hidden texels expire, and for a probe of the world, its short ID.
    uint generation;
    uint generation_id;
    uint mover;
    // Its runs of `sides` and of `faces`.
    uint first_side;
    uint first_face;
    uint face_count;
    uint padding;
    // On a plane, its quads are drawn this far from where they are, so that a mover steps by whole pixels.
    vec3 nudge;
    // Its captures need hold nothing within the cube of this radius.
    float capture_radius;
};

// The shells from `first` to before `end`. Each has the probe `base` + its number.
struct Shells {
    uint base;
    uint first;
    uint end;
};

// The probes of the world, or of one mover.
struct ProbeSet {
    uint mover;
    Shells current;
    Shells outgoing;
    // The shells below this are being handed over, in bands of so many tiles. `progress` runs from 0 to 1.
    uint changing_shells;
    uint band_tiles;
    float progress;
};

// One planar side of a probe's lattice.
struct Side {
    // Right, down and forward in world axes, as columns.
    mat3x4 axes;
    // A point at depth 1 lies at point * density + middle in texels, and back at place * step + corner.
    vec2 density;
    vec2 middle;
    vec2 step;
    vec2 corner;
    uvec2 size;
    // A handover's bands are counted from here, so that they run on from side to side.
    uint first_diagonal;
    // It is added to the priority of its probe.
    float priority;
};

// Two rings of a drum, one each side of the equator. A band starts at a slope, and has `density` rows for a unit of slope.
struct DrumBand {
    float start;
    float density;
    float columns;
    float rows;
};

// A rectangle of a side.
struct Face {
    // The texels of the side that a capture draws: the first, and the one after the last.
    ivec4 captured;
    // From a place on the side to that in the capture's image.
    ivec2 to_image;
    // Its first texel on the side, and its size.
    ivec2 corner;
    uvec2 tiles;
    uint probe;
    // An index into `sides`.
    uint side;
    uint flags;
    uint slot;
    // For a mover or the sky, its tiles lie row by row from this one.
    uint first_page;
    // The depth at which its captures start.
    float near;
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
    // The current cell's shells, finest first, then those of the other cell, the eye probe, the sky, and the movers'.
    uvec2 probe_array;
    uvec2 side_array;
    // Those of the world and the sky, then the movers'.
    uvec2 face_array;
    uvec2 set_array;
    uint side_count;
    uint eye_probe;
    uint sky_probe;
    uint world_face_count;
    // The width of a texel in the middle of the picture, at depth 1.
    float texel_width;
    // The most texels along a face. A side with far more than the view shows is cut into faces, and any other is one face.
    uint face_size;
    uint face_tiles;
    uint flags;
    // The cache has the pool's tiles, the movers' tiles, the hidden texels, and the sky's tiles.
    uint first_mover_tile;
    uint first_hidden_texel;
    uint first_sky_tile;
    uint hidden_capacity;
    // The largest quad that the compute rasterizer takes, in pixels. 0 on the other paths.
    float small_quad_pixels;
    // A capture takes in this much more than its probe's outer cube.
    float outer_margin;
    // For a dither: a bit for each of the Bayer matrix's levels at which incoming quads show, and outgoing ones.
    uvec2 dither_levels;
    uint center_memo_count;
    // The length of `mover_tiles`.
    uint mover_tile_count;
    // The generation ID of all movers' hidden texels, in this frame and in the last.
    uint mover_generation_id;
    uint last_mover_generation_id;
    // The world's handover, as in ProbeSet.
    uint shell_count;
    uint changing_shells;
    uint band_tiles;
    float progress;
    Plane plane;
    // The rotation from the lattice's own axes to those of a probe's frame.
    mat3x4 heading;
    DrumBand bands[DRUM_BANDS];
    DrumBand cap;
    // The texels along a side of a cube.
    uint cube_size;
    // The most faces that the world can have, without the sky.
    uint slot_count;
    // Of the irradiance volume, under an orthographic view.
    uint finest_light_level;
    uint padding;
    // The point from which the world's reflections are seen, and how often it has moved.
    vec3 viewpoint;
    uint viewpoint_moves;
    // The origin and `inner_radius` of the first probes, which are the shells. Every cut-out fragment reads them all.
    vec4 inner_cubes[2u * MAX_SHELLS];
    // For each side of each probe of the world: the first slot that holds a face of it, or NO_SLOT.
    uvec4 first_slots[MAX_WORLD_PROBES * MAX_SIDES / 4u];
    uvec4 slots[(MAX_SLOTS + MAX_SKY_SLOTS) / 4u];
    uvec4 sky_runs[MAX_SKY_SLOTS / 4u];
    // A bit for each generation ID that is in use.
    uvec4 live_generations[2];
    // The rectangles of tiles that this frame captures: the first tile, and the one after the last.
    uvec4 captures[MAX_CAPTURES];
};

uniform TableBlock { Table table; };
ARRAY(Probe, probes, 16);
#define probes(index) ITEM_AT(table.probe_array, probes, index)
ARRAY(Side, sides, 16);
#define sides(index) ITEM_AT(table.side_array, sides, index)
ARRAY(Face, faces, 16);
#define faces(index) ITEM_AT(table.face_array, faces, index)
// By mover.
ARRAY(ProbeSet, probe_sets, 4);
#define probe_sets(index) ITEM_AT(table.set_array, probe_sets, index)

bool is_frozen() { return (table.flags & TABLE_FROZEN) != 0u; }

bool has_turned_probes() { return (table.flags & TABLE_HAS_TURNED_PROBES) != 0u; }

// Between the world's axes and those of a probe's frame.
vec3 to_frame(vec3 world, uint probe) {
    [[dont_flatten]] if (has_turned_probes()) return world * mat3(probes(probe).axes);
    return world;
}

vec3 from_frame(vec3 local, uint probe) {
    [[dont_flatten]] if (has_turned_probes()) return mat3(probes(probe).axes) * local;
    return local;
}

vec3 cell_size_of(uint probe) { return vec3(probes(probe).step, probes(probe).height_step, probes(probe).step); }

bool is_of_mover(Face face) { return (face.flags & FACE_OF_MOVER) != 0u; }

// For a face whose tiles lie in one run.
uint page_in_run(Face face, uvec2 tile) { return face.first_page + tile.y * face.tiles.x + tile.x; }

uint slot_word(uint slot) { return table.slots[slot / 4u][slot % 4u]; }

// The first texel of a slot's face, on its side.
ivec2 corner_of_slot(uint slot) {
    uint word = HAS_CUT_SIDES ? slot_word(slot) : 0u;
    return ivec2(uvec2(field_of(word, SLOT_COLUMN), field_of(word, SLOT_ROW)) * table.face_size);
}

// The slot that holds a texel of the world, or NO_SLOT. `place` turns from a place on the side into one on the face.
uint find_slot(uint probe, uint side, inout ivec2 place) {
    uint entry = probe * table.side_count + side;
    uint slot = table.first_slots[entry / 4u][entry % 4u];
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
