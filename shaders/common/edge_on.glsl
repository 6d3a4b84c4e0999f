// The footprints of texels, and the shifted lattice of surfaces that a probe sees edge-on.
#include "common/lattice.glsl"
#include "scene/triangle.glsl"

// A surface that is edge-on to the origin would get long streaks for texels. It takes the lattice of an origin
// this many cells further out, along the axis nearest to its normal.
const float EDGE_ON_SHIFT = 0.75;

// Whether the plane through a point is edge-on to the origin. That depends on the plane and the probe, never on the camera.
// A coarse cell is wide but not tall, so a wall is edge-on from further away than the ground.
bool is_edge_on(uint probe, vec3 normal, vec3 point) {
    vec3 margin = EDGE_ON_DISTANCE * to_frame(normal, probe) * cell_size_of(probe);
    return dot(normal, point) * dot(normal, point) < dot(margin, margin);
}

// A shift is 0 for the probe's own origin, or 1 + the side that the origin shifts toward.
uint shift_toward(uint probe, vec3 seen_normal) { return 1u + side_faced_by(to_frame(seen_normal, probe)); }

vec3 shift_in_frame(uint probe, uint shift) { return shift == 0u ? vec3(0.0) : EDGE_ON_SHIFT * cube_axis(shift - 1u) * cell_size_of(probe); }

vec3 shift_offset(uint probe, uint shift) { return from_frame(shift_in_frame(probe, shift), probe); }

Footprint texel_footprint(Texel texel) {
    return Footprint(texel_ray(texel), axes_of(texel.side)[0] * sides(texel.side).step.x, axes_of(texel.side)[1] * sides(texel.side).step.y);
}

// A plane's rays are parallel, so each starts at a point of its own, as far before the surface as outlines are judged from.
Footprint footprint_at(Texel texel, float depth, out vec3 start) {
    start = vec3(0.0);
    if (!IS_PLANE) return texel_footprint(texel);
    mat3 steps = axes_of(texel.side) * table.plane.texel;
    vec3 ray = PLANE_OUTLINE_DISTANCE * steps[2];
    start = from_side(in_side(center_of(texel), depth), texel.side) - ray;
    return Footprint(ray, steps[0], steps[1]);
}

// The footprint of the texel in a direction, up to the signs of its steps. A cube is symmetric, so no side's axes are needed.
Footprint cube_footprint(vec3 direction) {
    vec3 reach = abs(direction);
    bvec3 is_ahead = bvec3(reach.x >= max(reach.y, reach.z), reach.y > reach.x && reach.y >= reach.z, reach.z > max(reach.x, reach.y));
    float half_size = 0.5 * float(table.cube_size);
    vec3 place = clamp(floor(direction * (half_size / max(chebyshev(direction), 1e-30)) + half_size), 0.0, 2.0 * half_size - 1.0);
    float width = texel_width();
    return Footprint(mix((place + 0.5) * width - 1.0, sign(direction), is_ahead), is_ahead.x ? vec3(0.0, 0.0, width) : vec3(width, 0.0, 0.0),
                     is_ahead.y ? vec3(0.0, 0.0, width) : vec3(0.0, width, 0.0));
}

Footprint drum_footprint(vec3 direction) {
    SideFrame side = drum_side_toward(direction);
    vec2 center = center_of(side, place_on(side, direction * side.axes));
    return Footprint(side.axes * vec3(center, 1.0), side.axes[0] / side.density.x, side.axes[1] / side.density.y);
}

Footprint footprint_toward(uint probe, vec3 direction) {
    direction = to_lattice(to_frame(direction, probe));
    Footprint local = IS_DRUM ? drum_footprint(direction) : cube_footprint(direction);
    return Footprint(from_frame(from_lattice(local.ray), probe), from_frame(from_lattice(local.across), probe), from_frame(from_lattice(local.down), probe));
}
