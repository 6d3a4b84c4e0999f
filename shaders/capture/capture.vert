// Projects the scene onto the face of each view.
// Variants: CUTOUT
#version 460
#extension GL_EXT_multiview : require
#include "common/lattice.glsl"
#include "common/view.glsl"
#include "scene/batch.glsl"
#include "scene/corner.glsl"

void main() {
    gl_Position = CLIPPED;
    [[dont_flatten]] if (!has_view(field_of(uint(gl_InstanceIndex), DRAW_VIEWS), gl_ViewIndex)) return;
    Face face = faces(batch.faces[gl_ViewIndex]);
    gl_Position = face_clip(face, emit_cluster_corner(probes(face.probe).origin));
}
