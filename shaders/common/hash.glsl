// Mixes the bits of a word: two rounds of shift and odd multiplier, which is a bijection.
uint hash(uint word) {
    word = (word ^ word >> 16u) * 0x7feb352du;
    word = (word ^ word >> 15u) * 0x846ca68bu;
    return word ^ word >> 16u;
}

uint hash(uint seed, uint word) { return hash(seed * 0x9e3779b1u + word); }

float to_unit_float(uint word) { return float(word >> 8u) / 16777216.0; }
