// Wires: the straight pieces of a mesh's rods, ribbons and lines. src/scene/geometry/wires.rs finds them.
//
// Each takes the place of two triangles after the mesh's own. Its six indices are three chords: one across each end,
// the wider end first, and a second across that.
#include "scene/triangle.glsl"

struct Wire {
    // The first of its two triangles.
    TriangleId id;
    // A vertex at each end.
    uvec2 vertices;
    // Its axis in world axes, measured from some origin.
    vec3 start;
    vec3 along;
    // Across its start, and the share of that which is left at its end.
    mat2x3 chords;
    float taper;
    // A line or a point has no thickness, and a ribbon has a front.
    bool is_line;
    bool is_ribbon;
};

// `translation` is that of its instance, measured from the origin.
Wire load_wire(TriangleId id, vec3 translation) {
    mat3 to_world = mat3(instances(id.instance).to_world);
    uvec3 first = corners_of(id.instance, id.index);
    uvec3 second = corners_of(id.instance, id.index + 1u);
    vec3 start = 0.5 * (position_of(first.x) + position_of(first.y));
    vec3 end = 0.5 * (position_of(first.z) + position_of(second.x));
    mat2x3 chords = mat2x3((position_of(first.y) - position_of(first.x)) * to_world, (position_of(second.z) - position_of(second.y)) * to_world);
    float taper = length((position_of(second.x) - position_of(first.z)) * to_world) / max(length(chords[0]), 1e-30);
    bool is_line = first.x == first.y;
    return Wire(id, first.xz, start * to_world + translation, (end - start) * to_world, chords, taper, is_line, !is_line && second.y == second.z);
}

// Of its start, along a unit vector.
float thickness_of(Wire wire, vec3 direction) { return max(abs(dot(wire.chords[0], direction)), abs(dot(wire.chords[1], direction))); }

// The share of its length at which it comes nearest to a ray from the origin.
float share_nearest(Wire wire, vec3 ray) {
    vec3 along = cross(ray, wire.along);
    return clamp(-dot(cross(ray, wire.start), along) / max(dot(along, along), 1e-37), 0.0, 1.0);
}

// Whether a triangle is a part of its skin: all of its corners are at the wire's ends.
bool is_skin_of(Wire wire, Triangle triangle) {
    float reach = length(wire.chords[0]);
    mat3 corners = mat3(vec3(0.0), triangle.to_second, triangle.to_third);
    bool is_skin = triangle.id.instance == wire.id.instance;
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
        vec3 from_start = triangle.first + corners[corner] - wire.start;
        is_skin = is_skin && min(length(from_start), distance(from_start, wire.along)) <= reach;
    }
    return is_skin;
}
