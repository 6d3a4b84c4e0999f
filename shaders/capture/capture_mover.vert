// Projects one mesh of a mover onto one of its faces. Many faces lie side by side in the image.
// Variants: CUTOUT WIRE
#version 460
#include "common/lattice.glsl"
#include "common/view.glsl"
#ifdef WIRE
#include "capture/wire_corner.glsl"
#else
#include "scene/corner.glsl"
#endif

struct MoverDraw {
    uint instance;
    uint face;
    // Not a push constant: lavapipe crashes on one that comes before any dispatch, if it counts pipeline statistics.
    vec2 image_size;
};

buffer MoverDrawBlock { MoverDraw mover_draws[]; };

// Corners are snapped as the rasterizer would, but on the side. Rounding then does not depend on the face's place in the image.
const float SUBTEXELS = 256.0;
// A corner this far out, in texels, is clipped in any case.
const float SNAPPED_REACH = 65536.0;

void main() {
    uint instance = mover_draws[gl_InstanceIndex].instance;
    Face face = faces(mover_draws[gl_InstanceIndex].face);
    vec3 translation = mover_translation(instance, probes(face.probe).to_root);
#ifdef WIRE
    vec3 local;
    gl_Position = CLIPPED;
    if (!emit_wire_corner(instance, translation, face, local)) return;
#else
    vec3 local = to_side(emit_corner(instance) * mat3(instances(instance).to_world) + translation, face.side);
#endif
#ifdef CUTOUT
    traits |= as_field(first_dither_column(face.side), TRAIT_DITHER_COLUMN);
#endif
    float w = IS_PLANE ? 1.0 : local.z;
    // In texels from the side's axis, times w.
    vec2 scaled = local.xy * sides(face.side).density / half_extent_at(1.0);
    if (all(lessThan(abs(scaled), vec2(SNAPPED_REACH * w)))) scaled = roundEven(scaled * (SUBTEXELS / w)) * (w / SUBTEXELS);
    vec2 image_size = mover_draws[gl_InstanceIndex].image_size;
    vec2 middle = vec2(face.to_image) + sides(face.side).middle;
    gl_Position = vec4((scaled + (middle - 0.5 * image_size) * w) * (2.0 / image_size), clip_z_at(face, local.z), w);
}
