// Compacts marked items in index order, in two passes. An atomic append would draw them in a different order on
// every run, and where two surfaces tie in depth the order shows.
//
// The includer declares `uint marks[]`, all zero: for each block of items, a count and then a bit per item.
#include "common/constants.glsl"

const uint BLOCK_WORDS = 1u + LIST_BLOCK / 32u;

uint in_whole_blocks(uint items) { return (items + LIST_BLOCK - 1u) / LIST_BLOCK * LIST_BLOCK; }

uint block_start(uint item) { return item / LIST_BLOCK * BLOCK_WORDS; }

uint mark_word(uint item) { return block_start(item) + 1u + item % LIST_BLOCK / 32u; }

// The items must lie within one word, and be fewer than it has bits.
void mark_run(uint first, uint count) {
    atomicAdd(marks[block_start(first)], count);
    atomicOr(marks[mark_word(first)], (1u << count) - 1u << first % 32u);
}

void mark(uint item) { mark_run(item, 1u); }

bool is_marked(uint item) { return (marks[mark_word(item)] >> item % 32u & 1u) != 0u; }

// How many items are marked from `first`, which starts a block, up to `item`.
uint marked_before(uint item, uint first) {
    uint count = uint(bitCount(marks[mark_word(item)] & ((1u << item % 32u) - 1u)));
    for (uint block = block_start(first); block < block_start(item); block += BLOCK_WORDS) count += marks[block];
    for (uint word = block_start(item) + 1u; word < mark_word(item); word++) count += uint(bitCount(marks[word]));
    return count;
}
