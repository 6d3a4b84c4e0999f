// Projects the scene onto the face of each view.
// Variants: CUTOUT WIRE
#version 460
#extension GL_EXT_multiview : require
#include "common/lattice.glsl"
#include "common/view.glsl"
#include "scene/batch.glsl"
#ifdef WIRE
#include "capture/wire_corner.glsl"
#else
#include "scene/corner.glsl"
#endif

void main() {
    gl_Position = CLIPPED;
    [[dont_flatten]] if (!has_view(field_of(uint(gl_InstanceIndex), DRAW_VIEWS), gl_ViewIndex)) return;
    Face face = faces(batch.faces[gl_ViewIndex]);
#ifdef WIRE
    uint instance = clusters(field_of(uint(gl_InstanceIndex), DRAW_CLUSTER)).instance;
    vec3 corner;
    if (emit_wire_corner(instance, translation_from(probes(face.probe).origin, instances(instance).to_world), face, corner)) gl_Position = face_clip(face, corner);
#else
    gl_Position = face_clip(face, to_side(emit_cluster_corner(probes(face.probe).origin), face.side));
#endif
#ifdef CUTOUT
    traits |= as_field(first_dither_column(face.side), TRAIT_DITHER_COLUMN);
#endif
}
