// The hash table of hidden texels. Pixels ask for them as they come into view, and they are kept for as long as
// their probe is, or on a mover while they stay in view. A texel's colour follows from its key alone, so the order of
// asking never shows.
#include "common/edge_on.glsl"
#include "common/work.glsl"

struct HiddenKey {
    uint surface;
    uint triangle;
    uint place;
};

// An entry of the table. Its surface and colour are in the texel cache, at `hidden_index`.
struct HiddenEntry {
    // The entry is free if the generation ID in this is not in use.
    uint tag;
    // The STAMP_ fields.
    uint stamp;
    // `Lighting.epoch` when its colour was last known to be right.
    uint epoch;
    HiddenKey key;
    // 0 until its surface has been stored.
    float depth;
};

struct HiddenWork {
    uint claimed;
    // Set when the table is nearly full. The host then empties it.
    uint is_crowded;
    // This comes last, because a frame that keeps the last one's pixels keeps this too.
    WorkList in_view;
};

buffer HiddenBlock { HiddenEntry hidden[]; };
buffer HiddenWorkBlock {
    HiddenWork hidden_work;
    uint entries_in_view[];
};

// HiddenEntry.stamp: the frame in which a pixel last asked for it, which is never 0, and its probe in that frame.
const BitField STAMP_FRAME = BitField(0u, 16u);
const BitField STAMP_PROBE = BitField(16u, 16u);

// HiddenKey.surface
const BitField KEY_INSTANCE = BitField(0u, 24u);
const BitField KEY_SIDE = BitField(24u, 7u);
// Whether the seen side of the triangle is its back.
const BitField KEY_IS_BACK = BitField(31u, 1u);
// HiddenKey.triangle: its index within the instance, and a shift as in edge_on.glsl.
const BitField KEY_TRIANGLE = BitField(0u, 28u);
// Set for a texel of a layer, which has no outline.
const BitField KEY_IS_LAYER = BitField(28u, 1u);
const BitField KEY_SHIFT = BitField(29u, 3u);
// HiddenKey.place
const BitField KEY_X = BitField(0u, 16u);
const BitField KEY_Y = BitField(16u, 16u);

// A key, unpacked.
struct HiddenTexel {
    uint probe;
    // As in edge_on.glsl.
    uint shift;
    Texel texel;
    TriangleId triangle;
    bool is_back;
};

uint pack_place(ivec2 place) { return as_field(uint(place.x), KEY_X) | as_field(uint(place.y), KEY_Y); }

ivec2 unpack_place(uint word) { return ivec2(field_of(word, KEY_X), field_of(word, KEY_Y)); }

HiddenKey hidden_key(TriangleId id, uint probe, Texel texel, uint shift, bool is_back) {
    uint surface = as_field(id.instance, KEY_INSTANCE) | as_field(texel.side - side_of(probe, 0u), KEY_SIDE) | as_field(uint(is_back), KEY_IS_BACK);
    return HiddenKey(surface, as_field(id.index, KEY_TRIANGLE) | as_field(shift, KEY_SHIFT), pack_place(texel.place));
}

HiddenTexel unpack_key(HiddenKey key, uint probe) {
    Texel texel = Texel(side_of(probe, field_of(key.surface, KEY_SIDE)), unpack_place(key.place));
    return HiddenTexel(probe, field_of(key.triangle, KEY_SHIFT), texel,
                       TriangleId(field_of(key.surface, KEY_INSTANCE), field_of(key.triangle, KEY_TRIANGLE)), has_bit(key.surface, KEY_IS_BACK));
}

void rematerialize(inout HiddenKey key, inout uint probe) {
    key = HiddenKey(rematerialize(key.surface), rematerialize(key.triangle), rematerialize(key.place));
    probe = rematerialize(probe);
}

bool is_free(uint tag) {
    uint id = field_of(tag, TAG_GENERATION);
    return (table.live_generations[id / 128u][id / 32u % 4u] >> id % 32u & 1u) == 0u;
}

// The entry must be in view.
uint probe_of_entry(uint entry) { return field_of(hidden[entry].stamp, STAMP_PROBE); }

HiddenTexel hidden_texel(uint entry) { return unpack_key(hidden[entry].key, probe_of_entry(entry)); }

vec3 origin_of(HiddenTexel texel) { return probes(texel.probe).origin + shift_offset(texel.probe, texel.shift); }

uint hidden_index(uint entry) { return table.first_hidden_texel + entry; }
