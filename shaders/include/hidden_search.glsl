// Finding a hidden texel: the triangle at its centre, and its entry in the table.
#include "hidden.glsl"

layout(push_constant) uniform FrameBlock { uint frame; };

// The last answers of `triangle_at_center`, by their hash. Threads write them with no lock, so each has a check that
// covers the question and the answer, and a torn one is not taken.
struct CenterMemo {
    uint check;
    // Of the same instance, or NONE.
    uint triangle;
};

buffer CenterMemoBlock { CenterMemo center_memos[]; };

// A search this long means that the table is crowded, and one of the greatest length that it is full.
const uint LONG_SEARCH = 24u;
const uint LONGEST_SEARCH = 96u;

// Two hashes of a key: one for its place, and one to tell it from the others there.
uvec2 hashes_of(HiddenKey key, uint layer) {
    uint generation = table.layers[layer].generation;
    return uvec2(hash(hash(hash(generation, key.place), key.surface), key.triangle),
                 hash(hash(hash(key.triangle + 1u, key.surface), generation), key.place));
}

HiddenKey afresh(HiddenKey key) { return HiddenKey(afresh(key.surface), afresh(key.triangle), afresh(key.place)); }

// What the central ray of a key's texel meets near its triangle, from the same side, or none.
TriangleId search_center(inout HiddenKey key, inout uint layer) {
    HiddenJob job = hidden_job_for(key, layer / LAYERS_PER_PROBE, NONE);
    vec3 ray = texel_ray(job.texel);
    Triangle guess = load_triangle(job.triangle, job.origin + job.shift);
    bool faces_origin = dot(guess.normal, ray) < 0.0;
    TriangleId id = triangle_near(guess, job.is_back ? -guess.normal : guess.normal, job.origin + job.shift, ray, bayer_threshold(job.texel.place));

    key = afresh(key);
    layer = afresh(layer);
    job = hidden_job_for(key, layer / LAYERS_PER_PROBE, NONE);
    if (id.instance == NONE || id == job.triangle) return id;
    bool is_same_side = (dot(load_triangle(id, job.origin + job.shift).normal, texel_ray(job.texel)) < 0.0) == faces_origin;
    return is_same_side ? id : TriangleId(NONE, 0u);
}

// Every pixel of a texel asks this, in every frame.
TriangleId triangle_at_center(HiddenKey key, inout uint layer) {
    // A layer keeps its generation until a run of edits ends.
    bool may_hold = (table.flags & TABLE_EDITED) == 0u;
    uvec2 hashes = hashes_of(key, layer);
    CenterMemo memo = center_memos[hashes.x % table.center_memo_count];
    if (may_hold && memo.check == hash(hashes.y, memo.triangle)) {
        return TriangleId(memo.triangle == NONE ? NONE : field_of(key.surface, KEY_INSTANCE), memo.triangle);
    }

    TriangleId id = search_center(key, layer);
    if (may_hold && (id.instance == NONE || id.instance == field_of(key.surface, KEY_INSTANCE))) {
        uint triangle = id.instance == NONE ? NONE : id.index;
        hashes = hashes_of(key, layer);
        center_memos[hashes.x % table.center_memo_count] = CenterMemo(hash(hashes.y, triangle), triangle);
    }
    return id;
}

bool is_live(uint tag) {
    uint mark = field_of(tag, TAG_MARK);
    return (table.live_marks[mark / 128u][mark / 32u % 4u] >> mark % 32u & 1u) != 0u;
}

// The first thread to ask for an entry lists it. The stamp mixes in the tag, so that it never holds for a new owner.
void list_in_view(uint entry, uint tag, uint probe) {
    uint stamp = hash(frame, tag);
    if (hidden[entry].stamp != stamp && atomicExchange(hidden[entry].stamp, stamp) != stamp) {
        uint job;
        APPEND(hidden_work.in_view, GROUP_SIZE, job);
        hidden_jobs[job].in_view = as_field(entry, HIDDEN_ENTRY) | as_field(probe, HIDDEN_PROBE);
    }
}

// Open addressing. Threads with the same key walk the same path, so they meet. Returns NONE from a full table.
uint find_or_claim(HiddenKey key, uint layer) {
    uvec2 hashes = hashes_of(key, layer);
    uint path = hashes.x;
    uint tag = as_field(field_of(hashes.y, TAG_CHECK), TAG_CHECK) | as_field(table.layers[layer].mark, TAG_MARK);
    for (uint attempt = 0u; attempt < LONGEST_SEARCH; attempt++, path = hash(path + attempt)) {
        if (attempt == LONG_SEARCH) hidden_work.is_crowded = 1u;
        uint entry = path % table.hidden_capacity;
        uint found = hidden[entry].tag;
        if (!is_live(found)) {
            uint before = atomicCompSwap(hidden[entry].tag, found, tag);
            if (before == found) {
                hidden[entry].key = key;
                hidden[entry].depth = 0.0;
                atomicAdd(hidden_work.found, 1u);
            }
            found = before == found ? tag : before;
        }
        if (found == tag) {
            list_in_view(entry, tag, layer / LAYERS_PER_PROBE);
            return entry;
        }
    }
    return NONE;
}
