// The pool of tiles that all faces share. A shell sees only its own range of distance, so most of its tiles are empty.
#include "common/lattice.glsl"
#include "common/work.glsl"

// For each slot and each tile of its face: a tile of the pool, or one of the two below.
buffer PageBlock { uint pages[]; };

const uint EMPTY_PAGE = NONE;
// There is a surface, but it is nearer than the probe's shell, or the pool had no room for it.
const uint REFUSED_PAGE = NONE - 1u;

struct Pool {
    // Below 0 once it has run out.
    int free_count;
    // Set when it runs out, and cleared with the pool alone.
    uint has_run_out;
    uint slot_tiles[MAX_SLOTS];
};

buffer PoolBlock {
    Pool pool;
    uint free_tiles[];
};

// The tiles that each round of a frame's captures has filled. One round is stored before the next is captured.
buffer CaptureWorkBlock {
    WorkList filled[MAX_SLOTS];
    uint filled_tiles[];
};

// A face of the world leaves room for its layer of the image above its tile's address.
const BitField FILLED_ADDRESS = BitField(0u, 28u);
const BitField FILLED_LAYER = BitField(28u, 4u);

uint address_of(uint face, uvec2 tile) { return as_field(tile.x, ADDRESS_COLUMN) | as_field(tile.y, ADDRESS_ROW) | as_field(face, ADDRESS_FACE); }

bool is_tile(uint page) { return page < REFUSED_PAGE; }

uint page_of(Face face, uvec2 tile) {
    [[dont_flatten]] if (is_of_mover(face)) return page_in_run(face, tile);
    return pages[dense_index(face.slot, tile)];
}

// A face that the frame does not use counts as refused.
uint page_at(uint probe, Texel texel) {
    [[dont_flatten]] if (probes(probe).mover == NO_MOVER) {
        uint slot = find_slot(probe, texel.side, texel.place);
        return slot == NO_SLOT ? REFUSED_PAGE : pages[dense_index(slot, uvec2(texel.place) / TILE_SIZE)];
    }
    uint page = REFUSED_PAGE;
    [[dont_unroll]] for (uint index = probes(probe).first_face, end = index + probes(probe).face_count; index < end; index++) {
        Face face = faces(index);
        uvec2 tile = uvec2(texel.place - face.corner) / TILE_SIZE;
        if (face.side == texel.side && all(lessThan(tile, face.tiles))) page = page_in_run(face, tile);
    }
    return page;
}
