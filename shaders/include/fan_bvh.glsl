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

// Advances `node` as `next_leaf` does, but past up to so many leaves, of which the last found comes first. A lane that has
// found one waits for all others, so with two the lanes wait half as often.
uvec2 next_leaves(inout uint node, uint end, FanRays rays, vec4 reaches, uint count) {
    uvec2 leaves = uvec2(0u);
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
        leaves = is_hit && box.leaf != 0u ? uvec2(box.leaf, leaves.x) : leaves;
        node = is_hit ? node + 1u : box.skip;
    } while (node < end && leaves[count - 1u] == 0u);
    return leaves;
}

// How far each ray goes to a triangle, or ENDLESS. Moeller and Trumbore's test, less all that the rays share.
vec4 distances_to(uvec3 corners, FanRays rays) {
    vec3 first = position_of(corners.x);
    vec3 to_second = position_of(corners.y) - first;
    vec3 to_third = position_of(corners.z) - first;
    vec3 from_first = rays.origin - first;
    vec3 normal = cross(to_third, to_second);
    float height = -dot(normal, from_first);
    mat2x3 to_weights = mat2x3(cross(to_third, from_first), cross(from_first, to_second));
    vec4 distances;
    [[unroll]] for (uint ray = 0u; ray < 4u; ray++) {
        vec3 direction = 1.0 / transpose(rays.reciprocals)[ray];
        vec3 hit = vec3(direction * to_weights, height) / dot(direction, normal);
        distances[ray] = is_on_triangle(hit.xy) && hit.z > 0.0 ? hit.z : ENDLESS;
    }
    return distances;
}

FanRays local_rays(uint instance, Fan fan) {
    mat3x4 to_local = local_rows(instance);
    return rays_of(vec4(fan.origin, 1.0) * to_local, transpose(mat3(to_local)) * directions_of(fan));
}

// Finds each hit again for its alpha test, beside which no registers are left to hold the other rays.
void shorten_by_cutout(TriangleId id, Fan fan, bvec4 is_hit, inout vec4 reaches) {
    uint untested = uint(is_hit.x) | uint(is_hit.y) << 1u | uint(is_hit.z) << 2u | uint(is_hit.w) << 3u;
    [[dont_unroll]] do {
        id = TriangleId(afresh(id.instance), afresh(id.index));
        fan.normal = afresh(fan.normal);
        mat3x4 to_local = local_rows(id.instance);
        vec3 direction = directions_of(fan) * vec4(only(findLSB(untested)));
        Intersection hit = intersect(corners_of(id.instance, id.index), vec4(fan.origin, 1.0) * to_local, direction * mat3(to_local));
        if (is_solid_at(id, hit.barycentrics, undithered_ray(vec3(0.0), vec3(0.0), 0.0, 0u), false)) {
            reaches = mix(reaches, vec4(hit.distance), only(findLSB(untested)));
        }
        untested &= untested - 1u;
    } while (untested != 0u);
}

void trace_instance(uint instance, Fan fan, inout vec4 reaches) {
    FanRays rays = local_rays(instance, fan);
    uint flags = instances(instance).flags;
    uint node = instances(instance).first_node;
    uint end = instances(instance).end_node;
    if (node < end && (flags & INSTANCE_SKY) == 0u) do {
        uvec2 leaves = next_leaves(node, end, rays, reaches, 2u);
        if (leaves.x != 0u) do {
            TriangleId id = TriangleId(instance, field_of(leaves.x, LEAF_FIRST));
            vec4 distances = distances_to(corners_of(instance, id.index), rays);
            if (!HAS_CUTOUTS || (flags & INSTANCE_CUTOUT) == 0u) {
                reaches = min(reaches, distances);
            } else if (any(lessThan(distances, reaches))) {
                shorten_by_cutout(id, fan, lessThan(distances, reaches), reaches);
                fan.normal = afresh(fan.normal);
                rays = local_rays(afresh(instance), fan);
            }
            leaves.x += as_field(1u, LEAF_FIRST) - as_field(1u, LEAF_COUNT);
            leaves = field_of(leaves.x, LEAF_COUNT) == 0u ? uvec2(leaves.y, 0u) : leaves;
        } while (leaves.x != 0u);
    } while (node < end);
}

vec4 trace_fan(Fan fan, float reach) {
    vec4 reaches = vec4(reach);
    uint node = scene.bvh_ranges.x;
    uint end = (fan.kinds & INSTANCE_MOVING) != 0u ? scene.bvh_ranges.z : scene.bvh_ranges.y;
    if (node < end) do {
        uint leaf = next_leaves(node, end, rays_of(fan.origin, directions_of(fan)), reaches, 1u).x;
        fan.normal = afresh(fan.normal);
        if (leaf != 0u) trace_instance(field_of(leaf, LEAF_FIRST), fan, reaches);
    } while (node < end);
    return reaches;
}
