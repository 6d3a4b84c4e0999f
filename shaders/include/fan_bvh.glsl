// Walks the BVH once for all rays of a fan. They are short, so most nodes that one of them enters lie around their origin.

// In the space of the nodes. Each column is an axis, with a row for each ray.
struct FanRays {
    vec3 origin;
    mat3x4 reciprocals;
};

FanRays rays_of(vec3 origin, mat4x3 directions) {
    [[unroll]] for (uint ray = 0u; ray < 4u; ray++) directions[ray] = safe_reciprocal(directions[ray]);
    return FanRays(origin, transpose(directions));
}

// As `next_leaf` for one ray.
uint next_leaf(inout uint node, uint end, FanRays rays, vec4 reaches) {
    uint leaf;
    do {
        BvhNode box = load_node(node);
        ivec4 entries = ivec4(0);
        ivec4 exits = floatBitsToInt(reaches);
        [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
            ivec4 to_min = floatBitsToInt((box.min[axis] - rays.origin[axis]) * rays.reciprocals[axis]);
            ivec4 to_max = floatBitsToInt((box.max[axis] - rays.origin[axis]) * rays.reciprocals[axis]);
            entries = max(entries, min(to_min, to_max));
            exits = min(exits, max(to_min, to_max));
        }
        bool is_hit = any(lessThanEqual(entries - ROUNDING_STEPS, exits));
        leaf = is_hit ? box.leaf : 0u;
        node = is_hit ? node + 1u : box.skip;
    } while (node < end && leaf == 0u);
    return leaf;
}

// Moeller and Trumbore's test, with all that does not depend on the direction taken out.
void shorten_by(TriangleId id, FanRays rays, bool is_cutout, inout vec4 reaches) {
    uvec3 corners = corners_of(id.instance, id.index);
    vec3 first = position_of(corners.x);
    vec3 to_second = position_of(corners.y) - first;
    vec3 to_third = position_of(corners.z) - first;
    vec3 from_first = rays.origin - first;
    vec3 normal = cross(to_third, to_second);
    mat3x4 directions = mat3x4(1.0 / rays.reciprocals[0], 1.0 / rays.reciprocals[1], 1.0 / rays.reciprocals[2]);
    vec4 per_determinant = 1.0 / (directions * normal);
    vec4 second_weights = directions * cross(to_third, from_first) * per_determinant;
    vec4 third_weights = directions * cross(from_first, to_second) * per_determinant;
    vec4 distances = -dot(normal, from_first) * per_determinant;

    uint hits = 0u;
    [[unroll]] for (uint ray = 0u; ray < 4u; ray++) {
        bool is_hit = is_on_triangle(vec2(second_weights[ray], third_weights[ray])) && distances[ray] > 0.0 && distances[ray] < reaches[ray];
        hits |= uint(is_hit) << ray;
    }
    uint untested = HAS_CUTOUTS && is_cutout ? hits : 0u;
    if (untested != 0u) [[dont_unroll]] do {
        uint bit = untested & -untested;
        untested ^= bit;
        bvec4 is_ray = equal(uvec4(bit), uvec4(1u, 2u, 4u, 8u));
        vec2 hit = vec2(dot(mix(vec4(0.0), second_weights, is_ray), vec4(1.0)), dot(mix(vec4(0.0), third_weights, is_ray), vec4(1.0)));
        if (!is_solid_at(id, hit, undithered_ray(vec3(0.0), vec3(0.0), 0.0, 0u), false)) hits ^= bit;
    } while (untested != 0u);
    reaches = mix(reaches, distances, notEqual(hits & uvec4(1u, 2u, 4u, 8u), uvec4(0u)));
}

void trace_instance(uint instance, Fan fan, inout vec4 reaches) {
    mat3x4 to_local = local_rows(instance);
    FanRays rays = rays_of(vec4(fan.origin, 1.0) * to_local, transpose(mat3(to_local)) * directions_of(fan));
    uint flags = instances(instance).flags;
    uint node = instances(instance).first_node;
    uint end = instances(instance).end_node;
    if (node < end && (flags & INSTANCE_SKY) == 0u) do {
        uint leaf = next_leaf(node, end, rays, reaches);
        if (leaf != 0u) do {
            shorten_by(TriangleId(instance, field_of(leaf, LEAF_FIRST)), rays, (flags & INSTANCE_CUTOUT) != 0u, reaches);
            leaf += as_field(1u, LEAF_FIRST) - as_field(1u, LEAF_COUNT);
        } while (field_of(leaf, LEAF_COUNT) != 0u);
    } while (node < end);
}

vec4 trace_fan(Fan fan, float reach) {
    vec4 reaches = vec4(reach);
    uint node = scene.bvh_ranges.x;
    uint end = (fan.kinds & INSTANCE_MOVING) != 0u ? scene.bvh_ranges.z : scene.bvh_ranges.y;
    if (node < end) do {
        uint leaf = next_leaf(node, end, rays_of(fan.origin, directions_of(fan)), reaches);
        if (leaf != 0u) trace_instance(field_of(leaf, LEAF_FIRST), fan, reaches);
    } while (node < end);
    return reaches;
}
