// What a texel's rays have found. It keeps this from frame to frame, so that new light needs no new rays.
#include "common/constants.glsl"

// A sun word, as in sunlight.glsl.
const BitField OCCLUSION_SUN = BitField(0u, 7u);
// A bit for each of the first static lamps that face it, set if the lamp is blocked. These hold only with HAS_LAMPS,
// which is clear for a texel in which no lamp can show.
const BitField OCCLUSION_LAMPS = BitField(7u, KEPT_LAMPS);
const BitField OCCLUSION_HAS_LAMPS = BitField(14u, 1u);
// A bit for each corner of its voxel whose irradiance probe it can see, and the share of that light which is blocked.
// These hold only with HAS_AMBIENT, which stays clear while the texel is in full sun.
const BitField OCCLUSION_CORNERS = BitField(15u, 8u);
const BitField OCCLUSION_AMBIENT = BitField(23u, 7u);
const BitField OCCLUSION_HAS_AMBIENT = BitField(30u, 1u);
// Set when one of the above or the texel's reflection changes, until the texel has been shaded.
const BitField OCCLUSION_IS_UNSHADED = BitField(31u, 1u);

// By texel index.
buffer OcclusionBlock { uint occlusions[]; };

uint without_ambient(uint occlusion) {
    return with_field(with_field(with_field(occlusion, OCCLUSION_CORNERS, 0u), OCCLUSION_AMBIENT, 0u), OCCLUSION_HAS_AMBIENT, 0u);
}
