// Packed words. Each is defined once, as a list of bit fields.

struct BitField {
    uint first;
    uint count;
};

uint field_of(uint word, BitField field) { return word >> field.first & ~0u >> (32u - field.count); }

bool has_bit(uint word, BitField field) { return field_of(word, field) != 0u; }

// The value must fit the field.
uint as_field(uint value, BitField field) { return value << field.first; }

uint with_field(uint word, BitField field, uint value) { return word ^ as_field(field_of(word, field) ^ value, field); }

// The largest value that a field holds.
float field_range(BitField field) { return float(field_of(~0u, field)); }
