#extension GL_EXT_ray_query : require

uniform accelerationStructureEXT structure;

TriangleId trace_and_shorten(inout Ray ray, bool stop_at_first) {
    // A ray that is not finite is undefined behaviour, and may hang the device. Each comparison fails for a NaN.
    bool is_sound = dot(abs(ray.origin) + abs(ray.direction), vec3(1.0)) < 1e38 && ray.reach >= ray.start;
    if (!is_sound) return TriangleId(NONE, 0u);

    rayQueryEXT query;
    uint flags = stop_at_first ? gl_RayFlagsTerminateOnFirstHitEXT : gl_RayFlagsNoneEXT;
    uint mask = ray.kinds & MESH_KINDS;
    mask |= ((ray.kinds & INSTANCE_CASTS_NONE) != 0u ? mask << NON_CASTER_MASK_SHIFT : 0u) | (ray.kinds & INSTANCE_SKY);
    if ((ray.kinds & INSTANCE_CLEAR) != 0u) mask |= CLEAR_MASK;
    rayQueryInitializeEXT(query, structure, flags, mask, ray.origin, ray.start, ray.direction, ray.reach);
    // Only cut-out instances come up as candidates; the rest are opaque.
    while (rayQueryProceedEXT(query)) {
        TriangleId candidate = TriangleId(rayQueryGetIntersectionInstanceCustomIndexEXT(query, false),
                                          rayQueryGetIntersectionPrimitiveIndexEXT(query, false));
        bool is_back = !rayQueryGetIntersectionFrontFaceEXT(query, false);
        if (HAS_CUTOUTS && is_solid_at(candidate, rayQueryGetIntersectionBarycentricsEXT(query, false), ray, is_back)) {
            rayQueryConfirmIntersectionEXT(query);
        }
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT) {
        return TriangleId(NONE, 0u);
    }
    ray.reach = rayQueryGetIntersectionTEXT(query, true);
    return TriangleId(rayQueryGetIntersectionInstanceCustomIndexEXT(query, true),
                      rayQueryGetIntersectionPrimitiveIndexEXT(query, true));
}
