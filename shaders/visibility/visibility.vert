// Projects the scene for the camera.
// Variants: CUTOUT
#version 460
#include "common/view.glsl"
#include "scene/corner.glsl"

#ifdef CUTOUT
layout(location = 3) out vec3 out_offset;
#endif

void main() {
    vec3 offset = emit_cluster_corner(view.eye);
    gl_Position = to_clip(offset);
#ifdef CUTOUT
    out_offset = offset;
#endif
}
