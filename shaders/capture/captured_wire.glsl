// Whether a texel shows the wire that was drawn to it or the triangle, and the surface of a wire.
#include "common/lattice.glsl"
#include "scene/wire.glsl"

// Further apart than so many texel widths, the two depths of a texel decide.
const float CONTACT_TEXELS = 12.0;
// A rod must be this many texel widths in front of a surface. A line may be the second behind, since many lie on one.
const float ROD_CLEARANCE = 0.02;
const float LINE_CLEARANCE = -0.25;

// The two are measured from the start of the texel's ray. `beyond` is the triangle's depth over the wire's, and `width`
// that of a texel at depth 1.
//
// The wire passes up to half a texel from the centre, where a slanting surface has another depth. So the triangle's plane
// is taken at the wire. A depth test would show the rafters through a roof, and break a cable that lies on a wall.
bool is_in_front(Wire wire, Triangle triangle, vec3 ray, float beyond, float width) {
    if (!wire.is_line && is_skin_of(wire, triangle)) return true;
    if (abs(beyond - 1.0) < CONTACT_TEXELS * width) beyond = plane_depth(triangle, wire.start + share_nearest(wire, ray) * wire.along);
    return beyond > 1.0 + width * (wire.is_line ? LINE_CLEARANCE : ROD_CLEARANCE);
}

// A triangle that stands for the wire at a texel: along its front, facing the ray. `weights` gets the ray's place on it.
Triangle front_of(Wire wire, Footprint footprint, out vec3 weights) {
    float share = share_nearest(wire, footprint.ray);
    weights = vec3(1.0 - share, share, 0.0);
    vec3 nearest = wire.start + share * wire.along;
    vec3 along = normalize_or(wire.along, footprint.across);
    vec3 normal = normalize_or(along * dot(along, nearest) - nearest, -footprint.ray);
    float radius = 0.5 * thickness_of(wire, normal) * mix(1.0, wire.taper, share);
    vec3 hit = footprint.ray * (dot(nearest + radius * normal, footprint.ray) / dot(footprint.ray, footprint.ray));
    return Triangle(wire.id, wire.vertices.xyx, hit - share * wire.along, wire.along, cross(normal, wire.along), normal);
}
