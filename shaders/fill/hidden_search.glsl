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

// One cubemap of a probe: that of its static things or of its dynamic ones.
struct Layer {
    uint probe;
    // 0 or 1. A bool would take two scalar registers during a ray, and those are short.
    uint is_dynamic;
};

// Two hashes of a key: one for its place, and one to tell it from the others there.
uvec2 hashes_of(HiddenKey key, Layer layer) {
    uint generation = probes(layer.probe).generations[layer.is_dynamic];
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
TriangleId triangle_at_center(inout HiddenKey key, inout Layer layer) {
    // A layer keeps its generation until a run of edits ends.
    bool may_hold = (table.flags & TABLE_EDITED) == 0u;
    uvec2 hashes = hashes_of(key, layer);
    CenterMemo memo = center_memos[hashes.x % table.center_memo_count];
    if (may_hold && memo.check == hash(hashes.y, memo.triangle)) {
        return TriangleId(memo.triangle == NONE ? NONE : field_of(key.surface, KEY_INSTANCE), memo.triangle);
    }

    TriangleId id = search_center(key, layer.probe);
    if (may_hold && (id.instance == NONE || id.instance == field_of(key.surface, KEY_INSTANCE))) {
        uint triangle = id.instance == NONE ? NONE : id.index;
        hashes = hashes_of(key, layer);
        center_memos[hashes.x % table.center_memo_count] = CenterMemo(hash(hashes.y, triangle), triangle);
    }
    return id;
}

// The first thread to ask for an entry lists it. The stamp mixes in the tag, so that it never holds for a new owner.
void list_in_view(uint entry, uint tag) {
    uint stamp = hash(frame, tag);
    if (hidden[entry].stamp != stamp && atomicExchange(hidden[entry].stamp, stamp) != stamp) {
        uint place;
        APPEND(hidden_work.in_view, GROUP_SIZE, place);
        entries_in_view[place] = entry;
    }
}

// Open addressing. Threads with the same key walk the same path, so they meet. Returns NONE from a full table.
uint find_or_claim(HiddenKey key, Layer layer) {
    uvec2 hashes = hashes_of(key, layer);
    uint path = hashes.x;
    uint tag = as_field(field_of(hashes.y, TAG_CHECK), TAG_CHECK) | as_field(probes(layer.probe).generation_ids[layer.is_dynamic], TAG_GENERATION);
    for (uint attempt = 0u; attempt < LONGEST_SEARCH; attempt++, path = hash(path + attempt)) {
        if (attempt == LONG_SEARCH) hidden_work.is_crowded = 1u;
        uint entry = path % table.hidden_capacity;
        uint found = hidden[entry].tag;
        if (probe_of_tag(found) == NO_PROBE) {
            uint before = atomicCompSwap(hidden[entry].tag, found, tag);
            if (before == found) {
                hidden[entry].key = key;
                hidden[entry].depth = 0.0;
                atomicAdd(hidden_work.claimed, 1u);
            }
            found = before == found ? tag : before;
        }
        if (found == tag) {
            list_in_view(entry, tag);
            return entry;
        }
    }
    return NONE;
}
