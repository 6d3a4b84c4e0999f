// The instances that a view leaves out.

// The index of the last word, which is 0, and then a bit for each instance.
buffer OmittedBlock { uint omitted[]; };

bool is_omitted(uint instance) { return (omitted[min(1u + instance / 32u, omitted[0])] >> instance % 32u & 1u) != 0u; }
