// What a texel's rays have found. It keeps this from frame to frame, so that new light needs no new rays.
#include "common/constants.glsl"

// A sun word, as in sunlight.glsl.
const BitField OCCLUSION_SUN = BitField(0u, 7u);
// A bit for each of the first static lamps that face it, set if the lamp is blocked. These hold only with HAS_LAMPS,
// which is clear for a texel in which no lamp can show.
const BitField OCCLUSION_LAMPS = BitField(7u, KEPT_LAMPS);
const BitField OCCLUSION_HAS_LAMPS = BitField(13u, 1u);
// The irradiance probes that it sees, as the SEEN_ fields of voxel.glsl; and one more than the steps of their light that
// are blocked. The second is 0 until both are traced, which they are not while the texel is in full sun.
const BitField OCCLUSION_SEEN = BitField(14u, 12u);
const BitField OCCLUSION_AMBIENT = BitField(26u, 5u);
// So many steps would block all the light. Four rays never do.
const float AMBIENT_STEPS = 35.0;
// Set when one of the above or the texel's reflection changes, until the texel has been shaded.
const BitField OCCLUSION_IS_UNSHADED = BitField(31u, 1u);

// By texel index.
buffer OcclusionBlock { uint occlusions[]; };

uint without_ambient(uint occlusion) { return with_field(with_field(occlusion, OCCLUSION_SEEN, 0u), OCCLUSION_AMBIENT, 0u); }

float blocked_share(uint occlusion) { return float(max(field_of(occlusion, OCCLUSION_AMBIENT), 1u) - 1u) / AMBIENT_STEPS; }
