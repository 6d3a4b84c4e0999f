#include "common/constants.glsl"

// What lies both in a box and in one of some spheres. Each of those is a centre and a radius.
struct RegionRecord {
    vec3 low;
    uint count;
    vec3 high;
    uint padding;
    vec4 spheres[MAX_CHANGES];
};

bool boxes_meet(vec3 low, vec3 high, vec3 other_low, vec3 other_high) {
    return all(lessThanEqual(max(low, other_low), min(high, other_high)));
}
