// A two-level BVH, walked without a stack.

// Widens triangles a little, so that no ray slips between two that share an edge.
const float EDGE_TOLERANCE = 1e-5;
// Boxes are widened by this factor, which covers the rounding of their test.
const float BOX_TOLERANCE = 1.0 + 1e-6;

vec3 safe_reciprocal(vec3 direction) { return 1.0 / mix(direction, vec3(1e-20), equal(direction, vec3(0.0))); }

// Advances `node`, which is before `end`, past the next leaf that the ray enters. Returns that leaf, or 0 at `end`.
uint next_leaf(inout uint node, uint end, vec3 origin, vec3 reciprocal, float start, float reach) {
    uint leaf;
    do {
        BvhNode box = bvh(node);
        vec3 to_min = (box.min - origin) * reciprocal;
        vec3 to_max = (box.max - origin) * reciprocal;
        vec3 entries = min(to_min, to_max);
        vec3 exits = max(to_min, to_max);
        bool is_hit = max(max(entries.x, entries.y), max(entries.z, start)) <= BOX_TOLERANCE * min(min(exits.x, exits.y), min(exits.z, reach));
        leaf = is_hit ? box.leaf : 0u;
        node = is_hit ? node + 1u : box.skip;
    } while (node < end && leaf == 0u);
    return leaf;
}

// A hit is the weights of the second and the third corner.
bool is_on_triangle(vec2 hit) { return min(hit.x, hit.y) >= -EDGE_TOLERANCE && hit.x + hit.y <= 1.0 + EDGE_TOLERANCE; }

struct Intersection {
    vec2 barycentrics;
    float distance;
    // Whether the corners run clockwise as the ray sees them.
    bool is_clockwise;
};

// Moeller and Trumbore's test.
Intersection intersect(uvec3 corners, vec3 origin, vec3 direction) {
    vec3 first = position_of(corners.x);
    vec3 to_second = position_of(corners.y) - first;
    vec3 to_third = position_of(corners.z) - first;
    vec3 from_first = origin - first;
    vec3 p = cross(direction, to_third);
    vec3 q = cross(from_first, to_second);
    float determinant = dot(to_second, p);
    return Intersection(vec2(dot(from_first, p), dot(direction, q)) / determinant, dot(to_third, q) / determinant, determinant < 0.0);
}

// A hit shortens the ray. To stop at the first one, it shortens it to less than nothing.
void trace_instance(uint instance, inout Ray ray, bool stop_at_first, inout TriangleId nearest) {
    mat3x4 to_local = instances(instance).to_local;
    vec3 origin = vec4(ray.origin, 1.0) * to_local;
    vec3 direction = ray.direction * mat3(to_local);
    vec3 reciprocal = safe_reciprocal(direction);
    uint flags = instances(instance).flags;
    bool is_cutout = (flags & INSTANCE_CUTOUT) != 0u;
    uint node = instances(instance).first_node;
    uint end = instances(instance).end_node;

    if (node < end && (flags & OPTIONAL_KINDS & ~ray.kinds) == 0u) do {
        uint leaf = next_leaf(node, end, origin, reciprocal, ray.start, ray.reach);
        if (leaf != 0u) do {
            leaf -= as_field(1u, LEAF_COUNT);
            TriangleId id = TriangleId(instance, field_of(leaf, LEAF_FIRST));
            Intersection hit = intersect(corners_of(instance, id.index), origin, direction);
            bool is_hit = is_on_triangle(hit.barycentrics) && hit.distance > ray.start && hit.distance < ray.reach;
            if (HAS_CUTOUTS && is_hit && is_cutout) is_hit = is_solid_at(id, hit.barycentrics, ray, hit.is_clockwise);
            if (is_hit) {
                nearest = id;
                ray.reach = stop_at_first ? -1.0 : hit.distance;
            }
            leaf += as_field(1u, LEAF_FIRST);
        } while (field_of(leaf, LEAF_COUNT) != 0u);
    } while (node < end && ray.reach > 0.0);
}

TriangleId trace_and_shorten(inout Ray ray, bool stop_at_first) {
    TriangleId nearest = TriangleId(NONE, 0u);
    uint node = (ray.kinds & INSTANCE_STATIC) != 0u ? scene.bvh_ranges.x : scene.bvh_ranges.y;
    uint end = (ray.kinds & INSTANCE_DYNAMIC) != 0u ? scene.bvh_ranges.z : scene.bvh_ranges.y;
    vec3 reciprocal = safe_reciprocal(ray.direction);
    if (node < end && ray.reach > 0.0) do {
        uint leaf = next_leaf(node, end, ray.origin, reciprocal, ray.start, ray.reach);
        if (leaf != 0u) trace_instance(field_of(leaf, LEAF_FIRST), ray, stop_at_first, nearest);
    } while (node < end && ray.reach > 0.0);
    return nearest;
}
