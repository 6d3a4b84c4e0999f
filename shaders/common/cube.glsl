// The six sides of an axis-aligned cube: +X, -X, +Y, -Y, +Z, -Z. `cube_axes` in src/probe/lattice.rs has the same axes.

vec3 to_cube_side(vec3 world, uint side) {
    float s = (side & 1u) == 0u ? 1.0 : -1.0;
    vec3 along_x = vec3(s * world.z, -world.y, s * world.x);
    vec3 along_y = vec3(world.x, -s * world.z, s * world.y);
    vec3 along_z = vec3(-s * world.x, -world.y, s * world.z);
    return side < 2u ? along_x : side < 4u ? along_y : along_z;
}

vec3 from_cube_side(vec3 local, uint side) {
    return local * mat3(to_cube_side(vec3(1.0, 0.0, 0.0), side), to_cube_side(vec3(0.0, 1.0, 0.0), side), to_cube_side(vec3(0.0, 0.0, 1.0), side));
}

// The direction that a side faces.
vec3 cube_axis(uint side) { return vec3(equal(uvec3(side / 2u), uvec3(0u, 1u, 2u))) * ((side & 1u) == 0u ? 1.0 : -1.0); }

float chebyshev(vec3 offset) { return max(abs(offset.x), max(abs(offset.y), abs(offset.z))); }

uint cube_side_toward(vec3 direction) {
    vec3 reach = abs(direction);
    bool is_x = reach.x >= max(reach.y, reach.z);
    bool is_y = reach.y >= reach.z;
    float along = is_x ? direction.x : is_y ? direction.y : direction.z;
    return (is_x ? 0u : is_y ? 2u : 4u) + uint(along < 0.0);
}

// The skew keeps a wall at exactly 45 degrees from flipping between two axes.
uint side_faced_by(vec3 normal) { return cube_side_toward(normal * vec3(1.0, 1.013, 0.987)); }
