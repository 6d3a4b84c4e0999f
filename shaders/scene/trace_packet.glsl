// Walks the software BVH once for a packet of four short rays from one point, which meet mostly the same nodes.
#include "scene/hit.glsl"

struct Packet {
    vec3 origin;
    // Of the directions. Each column is an axis, with a row for each ray.
    mat3x4 reciprocals;
};

Packet packet_of(vec3 origin, mat4x3 directions) {
    [[unroll]] for (uint ray = 0u; ray < 4u; ray++) directions[ray] = safe_reciprocal(directions[ray]);
    return Packet(origin, transpose(directions));
}

// As `next_leaf` for one ray: returns the next leaf that any of the four enters.
uint next_leaf(inout uint node, uint end, Packet rays, vec4 reaches) {
    uint leaf;
    do {
        BvhNode box = bvh(node);
        vec4 entries = vec4(0.0);
        vec4 exits = reaches;
        [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
            vec4 to_min = (box.min[axis] - rays.origin[axis]) * rays.reciprocals[axis];
            vec4 to_max = (box.max[axis] - rays.origin[axis]) * rays.reciprocals[axis];
            entries = max(entries, min(to_min, to_max));
            exits = min(exits, max(to_min, to_max));
        }
        bool is_hit = any(lessThanEqual(entries, BOX_TOLERANCE * exits));
        leaf = is_hit ? box.leaf : 0u;
        node = is_hit ? node + 1u : box.skip;
    } while (node < end && leaf == 0u);
    return leaf;
}

// Shortens the rays that hit a triangle. Moeller and Trumbore's test, with the terms that the rays share computed once.
void shorten_by(TriangleId id, Packet rays, bool is_cutout, inout vec4 reaches) {
    uvec3 corners = corners_of(id.instance, id.index);
    vec3 first = position_of(corners.x);
    mat2x3 edges = mat2x3(position_of(corners.y) - first, position_of(corners.z) - first);
    vec3 from_first = rays.origin - first;
    vec3 normal = cross(edges[1], edges[0]);
    mat3x4 directions = mat3x4(1.0 / rays.reciprocals[0], 1.0 / rays.reciprocals[1], 1.0 / rays.reciprocals[2]);
    vec4 per_slant = 1.0 / (directions * normal);
    mat2x4 weights = mat2x4(directions * cross(edges[1], from_first) * per_slant, directions * cross(from_first, edges[0]) * per_slant);
    vec4 distances = -dot(normal, from_first) * per_slant;
    uint hits = 0u;
    [[unroll]] for (uint ray = 0u; ray < 4u; ray++) {
        hits |= uint(is_on_triangle(transpose(weights)[ray]) && distances[ray] > 0.0 && distances[ray] < reaches[ray]) << ray;
    }
    if (hits != 0u) [[dont_unroll]] do {
        uint ray = uint(findLSB(hits));
        hits &= hits - 1u;
        bool is_solid = true;
        if (HAS_CUTOUTS && is_cutout) is_solid = is_solid_at(id, transpose(weights)[ray], indirect_ray(vec3(0.0), vec3(0.0), 0.0, 0u), false);
        if (is_solid) reaches[ray] = distances[ray];
    } while (hits != 0u);
}

void trace_instance(uint instance, vec3 origin, mat4x3 directions, inout vec4 reaches) {
    mat3x4 to_local = instances(instance).to_local;
    Packet rays = packet_of(vec4(origin, 1.0) * to_local, transpose(mat3(to_local)) * directions);
    uint flags = instances(instance).flags;
    uint node = instances(instance).first_node;
    uint end = instances(instance).end_node;
    if (node < end && (flags & OPTIONAL_KINDS) == 0u) do {
        uint leaf = next_leaf(node, end, rays, reaches);
        if (leaf != 0u) do {
            shorten_by(TriangleId(instance, field_of(leaf, LEAF_FIRST)), rays, (flags & INSTANCE_CUTOUT) != 0u, reaches);
            leaf += as_field(1u, LEAF_FIRST) - as_field(1u, LEAF_COUNT);
        } while (field_of(leaf, LEAF_COUNT) != 0u);
    } while (node < end);
}
