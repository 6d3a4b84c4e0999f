// What the passes that bake the volume share. All sums are integers, so their order does not show.
#include "light/patches.glsl"

struct ProbeTally {
    // For each side, the sum of how far the rays go.
    uint openness[SIDES];
    // Rays that met the back of a one-sided surface.
    uint backs;
    // A bit for each axis along which the way to the next probe is clear.
    uint clear_edges;
};

struct PatchTally {
    // For each quarter of the patch, the best bid to be its sample, or 0.
    uint bids[PATCH_SAMPLES];
    uvec3 emission;
    uint hits;
};

buffer ProbeTallyBlock { ProbeTally probe_tallies[]; };
buffer PatchTallyBlock { PatchTally patch_tallies[]; };

// A bid is a ray of the volume, with how near it hits to the middle of the quarter. The nearness is never 0.
const BitField BID_NEARNESS = BitField(22u, 10u);

// Steps to 1 in the sums of openness and of emission, and the most emission that one hit adds.
const float OPENNESS_STEPS = 1024.0;
const float EMISSION_STEPS = 256.0;
const float BRIGHTEST_EMISSION = 32.0;
