// Finding a key's entry in the table of hidden texels, or claiming one.
#include "common/hidden.glsl"

layout(push_constant) uniform FrameBlock { uint frame; };

// A search this long means that the table is crowded, and one of the greatest length that it is full.
const uint LONG_SEARCH = 24u;
const uint LONGEST_SEARCH = 96u;

// Two hashes of a key: one for its place, and one to tell it from the others there.
uvec2 hashes_of(HiddenKey key, uint probe) {
    uint generation = probes(probe).generation;
    return uvec2(hash(hash(hash(generation, key.place), key.surface), key.triangle),
                 hash(hash(hash(key.triangle + 1u, key.surface), generation), key.place));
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
// for takes the new ID, and any other is free a frame later. So do the layers of `direct` mode, on the sky's lattice.
uint find_or_claim(HiddenKey key, uint probe) {
    uvec2 hashes = hashes_of(key, probe);
    uint path = hashes.x;
    uint tag = with_field(hashes.y, TAG_GENERATION, probes(probe).generation_id != 0u ? probes(probe).generation_id : table.mover_generation_id);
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
