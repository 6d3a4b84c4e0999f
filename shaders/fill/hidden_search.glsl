// Finding a hidden texel: the triangle at its centre, and its entry in the table.
#include "common/hidden.glsl"
#include "fill/nearby_triangle.glsl"

layout(push_constant) uniform FrameBlock { uint frame; };

// The last answers of `triangle_at_center`, by their hash. Threads write them with no lock, so each has a check that
// covers the question and the answer, and a torn one is not taken.
struct CenterMemo {
    uint check;
    // An index within the same instance, or NONE.
    uint triangle;
};

buffer CenterMemoBlock { CenterMemo center_memos[]; };

// A search this long means that the table is crowded, and one of the greatest length that it is full.
const uint LONG_SEARCH = 24u;
const uint LONGEST_SEARCH = 96u;

// Two hashes of a key: one for its place, and one to tell it from the others there.
uvec2 hashes_of(HiddenKey key, uint probe) {
    uint generation = probes(probe).generation;
    return uvec2(hash(hash(hash(generation, key.place), key.surface), key.triangle),
                 hash(hash(hash(key.triangle + 1u, key.surface), generation), key.place));
}

// What the central ray of a key's texel meets near its triangle, from the same side, or none.
TriangleId search_center(inout HiddenKey key, inout uint probe) {
    HiddenTexel texel = unpack_key(key, probe);
    vec3 ray = texel_ray(texel.texel);
    Triangle guess = load_triangle(texel.triangle, origin_of(texel));
    uint faces_origin = rematerialize(uint(dot(guess.normal, ray) < 0.0));
    TriangleId id = triangle_near(guess, texel.is_back ? -guess.normal : guess.normal, origin_of(texel), ray, bayer_threshold(texel.texel.place));

    rematerialize(key, probe);
    texel = unpack_key(key, probe);
    if (id.instance == NONE || id == texel.triangle) return id;
    bool is_same_side = (dot(load_triangle(id, origin_of(texel)).normal, texel_ray(texel.texel)) < 0.0) == (rematerialize(faces_origin) != 0u);
    return is_same_side ? id : TriangleId(NONE, 0u);
}

// `search_center` with a memo, since every pixel of a texel asks for it in every frame.
TriangleId triangle_at_center(inout HiddenKey key, inout uint probe) {
    // A probe keeps its generation until a run of edits ends.
    bool may_hold = (table.flags & TABLE_EDITED) == 0u;
    uvec2 hashes = hashes_of(key, probe);
    CenterMemo memo = center_memos[hashes.x % table.center_memo_count];
    if (may_hold && memo.check == hash(hashes.y, memo.triangle)) {
        return TriangleId(memo.triangle == NONE ? NONE : field_of(key.surface, KEY_INSTANCE), memo.triangle);
    }

    TriangleId id = search_center(key, probe);
    if (may_hold && (id.instance == NONE || id.instance == field_of(key.surface, KEY_INSTANCE))) {
        uint triangle = id.instance == NONE ? NONE : id.index;
        hashes = hashes_of(key, probe);
        center_memos[hashes.x % table.center_memo_count] = CenterMemo(hash(hashes.y, triangle), triangle);
    }
    return id;
}

// The first thread to ask for an entry lists it.
void list_in_view(uint entry, uint probe) {
    uint stamp = as_field(1u + frame % field_of(NONE, STAMP_FRAME), STAMP_FRAME) | as_field(probe, STAMP_PROBE);
    if (hidden[entry].stamp != stamp && atomicExchange(hidden[entry].stamp, stamp) != stamp) {
        uint place;
        APPEND(hidden_work.in_view, GROUP_SIZE, place);
        entries_in_view[place] = entry;
    }
}

// Open addressing. Threads with the same key walk the same path, so they meet. Returns NONE from a full table.
//
// Movers may outnumber the generation IDs, so they all share one, which changes with each frame. An entry that is asked
// for takes the new ID, and any other is free a frame later.
uint find_or_claim(HiddenKey key, uint probe) {
    uvec2 hashes = hashes_of(key, probe);
    uint path = hashes.x;
    uint tag = with_field(hashes.y, TAG_GENERATION, probes(probe).mover == NO_MOVER ? probes(probe).generation_id : table.mover_generation_id);
    for (uint attempt = 0u; attempt < LONGEST_SEARCH; attempt++, path = hash(path + attempt)) {
        if (attempt == LONG_SEARCH) hidden_work.is_crowded = 1u;
        uint entry = path % table.hidden_capacity;
        uint found = hidden[entry].tag;
        if (found == with_field(tag, TAG_GENERATION, table.last_mover_generation_id)) {
            atomicExchange(hidden[entry].tag, tag);
            found = tag;
        } else if (is_free(found)) {
            uint before = atomicCompSwap(hidden[entry].tag, found, tag);
            if (before == found) {
                hidden[entry].key = key;
                hidden[entry].depth = 0.0;
                atomicAdd(hidden_work.claimed, 1u);
            }
            found = before == found ? tag : before;
        }
        if (found == tag) {
            list_in_view(entry, probe);
            return entry;
        }
    }
    return NONE;
}
