// The varyings of a translucent triangle. PANE_INTERFACE is `out` or `in`. Points are measured from the eye.

layout(location = 0) PANE_INTERFACE vec3 offset;
// Its TriangleId, its instance's mover, and PANE_ flags.
layout(location = 1) flat PANE_INTERFACE uvec4 identity;
layout(location = 2) flat PANE_INTERFACE mat3 corners;
// Of the side that is seen.
layout(location = 5) flat PANE_INTERFACE vec3 seen_normal;

const uint PANE_IS_BACK = 1u;
// Its neighbours lie in other planes.
const uint PANE_IS_CURVED = 2u;
