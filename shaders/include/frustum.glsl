#ifndef FRUSTUM_GLSL
#define FRUSTUM_GLSL

// A bit for each side of the frustum that a point of clip space (x, y, w) is outside of. A convex shape is out
// of view when its corners share a bit.
uint outside_bits(vec3 clip) {
    return uint(clip.x > clip.z) | uint(-clip.x > clip.z) << 1u | uint(clip.y > clip.z) << 2u |
           uint(-clip.y > clip.z) << 3u | uint(clip.z <= 0.0) << 4u;
}

#endif
