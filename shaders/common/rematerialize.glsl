// Keeps registers free for a ray.
//
// A compiler keeps every value that it will need again in a register, and the tracer alone takes 55 of the 80 that twelve
// waves allow. `rematerialize` returns its argument, but the compiler cannot know that. So after a ray it computes what
// follows from that value again, and need not hold it during the ray.
#include "common/scene_array.glsl"

uint rematerialize(uint word) { return word + scene.zero; }

vec3 rematerialize(vec3 vector) { return uintBitsToFloat(floatBitsToUint(vector) + scene.zero); }
