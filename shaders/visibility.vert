// Projects the scene for the camera.
// Variants: CUTOUT
#version 460
#include "corner.glsl"
#include "handover.glsl"
#include "view.glsl"

#ifdef CUTOUT
layout(location = 3) out vec3 out_offset;
layout(location = 4) flat out vec4 out_anchor;
layout(location = 5) flat out vec4 out_anchor_probe;
#endif

void main() {
    vec3 offset = emit_corner(view.eye);
    gl_Position = to_clip(offset);
#ifdef CUTOUT
    uint shell = shell_at(0u, table.shell_count, view.eye, offset);
    out_offset = offset;
    out_anchor = vec4(offset, reach_of_probe(shell, view.eye, offset));
    out_anchor_probe = vec4(view.eye - table.probes[shell].origin, table.probes[shell].step);
#endif
}
