// The vertex stage of a wire. Its two triangles make a parallelogram that covers one texel in each column that the
// wire's axis crosses, or in each row if it is steep. Unlike a line primitive, that is the same on every driver.
#include "capture/wire_thickness.glsl"
#include "common/lattice.glsl"
#include "scene/wire.glsl"

// A TriangleId.
layout(location = 0) flat out uvec2 out_triangle;
// 1 if it crosses more rows than columns.
layout(location = 0, component = 2) flat out uint out_is_steep;
// In texels, times clip w.
layout(location = 1) out float out_thickness;

// A bit for each of the six corners: whether it is at the wire's end, and whether on its lower or right edge.
const uint CORNERS_AT_END = 0x1cu;
const uint CORNERS_BELOW = 0x2au;
// A wire is cut this much beyond the near plane, so that rounding does not clip it again.
const float NEAR_MARGIN = 1.001;

bool is_drawn(Wire wire, vec3 ray) {
    uint flags = instances(wire.id.instance).flags;
    bool is_back = (dot(cross(wire.chords[0], wire.along), ray) > 0.0) != ((flags & INSTANCE_MIRRORED) != 0u);
    bool is_outline_shell = instances(wire.id.instance).end_node == 0u;
    return !is_outline_shell && !(wire.is_ribbon && is_back && (flags & INSTANCE_TWO_SIDED) == 0u);
}

// Writes the outputs, and gives the corner in the side's own space. Returns whether the wire is drawn.
bool emit_wire_corner(uint instance, vec3 translation, Face face, out vec3 corner) {
    uint from_first = uint(gl_VertexIndex) - 3u * instances(instance).first_wire;
    Wire wire = load_wire(TriangleId(instance, instances(instance).first_wire + from_first / 6u * 2u), translation);
    vec3 start = to_side(wire.start, face.side);
    vec3 along = to_side(wire.along, face.side);
    float near = NEAR_MARGIN * face.near;
    bvec2 is_cut = bvec2(!IS_PLANE && start.z < near, !IS_PLANE && start.z + along.z < near);
    vec2 shares = mix(vec2(0.0, 1.0), vec2((near - start.z) / along.z), is_cut);
    mat2x3 ends = mat2x3(start + shares.x * along, start + shares.y * along);
    vec2 depths = mix(vec2(ends[0].z, ends[1].z), vec2(near), is_cut);
    vec2 extents = vec2(half_extent_at(depths.x), half_extent_at(depths.y));

    vec3 ray = IS_PLANE ? axes_of(face.side)[2] : wire.start;
    vec2 thickness = thickness_of(wire, normalize_or(cross(wire.along, ray), UP)) * mix(vec2(1.0), vec2(wire.taper), shares) / extents * sides(face.side).density.x;
    if (wire.is_line) thickness = vec2(WHOLE_WIRE);
    vec2 run = (ends[1].xy / extents.y - ends[0].xy / extents.x) * sides(face.side).density;
    bool is_steep = abs(run.y) > abs(run.x);
    float major = max(abs(run.x), abs(run.y));
    vec2 ahead = major > 0.0 ? run / major : vec2(1.0, 0.0);

    bool is_at_end = (CORNERS_AT_END >> from_first % 6u & 1u) != 0u;
    bool is_below = (CORNERS_BELOW >> from_first % 6u & 1u) != 0u;
    vec2 texels = (is_at_end ? 0.5 : -0.5) * ahead + (is_below ? 0.5 : -0.5) * vec2(is_steep, !is_steep);
    corner = vec3((is_at_end ? ends[1] : ends[0]).xy + texels * sides(face.side).step * (is_at_end ? extents.y : extents.x), is_at_end ? depths.y : depths.x);
    out_triangle = uvec2(instance, wire.id.index);
    out_is_steep = uint(is_steep);
    out_thickness = (is_at_end ? thickness.y : thickness.x) * (IS_PLANE ? 1.0 : corner.z);
    return !all(is_cut) && is_drawn(wire, ray) && min(thickness.x, thickness.y) < SOLID_WIRE && max(thickness.x, thickness.y) > FAINTEST_WIRE;
}
