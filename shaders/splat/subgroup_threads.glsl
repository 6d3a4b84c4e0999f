// The threads of a subgroup that share a piece of work. A subgroup need not be full, so they are counted.
#extension GL_KHR_shader_subgroup_ballot : require

struct SubgroupThreads {
    // This thread's index among them.
    uint index;
    uint count;
};

SubgroupThreads active_threads() {
    uvec4 present = subgroupBallot(true);
    return SubgroupThreads(subgroupBallotExclusiveBitCount(present), subgroupBallotBitCount(present));
}
