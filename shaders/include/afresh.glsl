// Keeps registers free for a ray.
//
// A compiler holds on to whatever it has worked out and will need again, and a tracer takes 55 of the 80 registers that
// twelve waves allow. So a shader passes the few values that the rest follows from through `afresh` after a ray. They
// come back unchanged, but the compiler cannot know that, and works the rest out again.
#ifndef AFRESH_GLSL
#define AFRESH_GLSL
#include "scene_array.glsl"

uint afresh(uint word) { return word + scene.zero; }

vec3 afresh(vec3 vector) { return uintBitsToFloat(floatBitsToUint(vector) + scene.zero); }

#endif
