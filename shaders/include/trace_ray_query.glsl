#extension GL_EXT_ray_query : require

layout(binding = BINDING_STRUCTURE) uniform accelerationStructureEXT structure;

TriangleId trace(Ray ray, bool stop_at_first) {
    rayQueryEXT query;
    uint flags = stop_at_first ? gl_RayFlagsTerminateOnFirstHitEXT : gl_RayFlagsNoneEXT;
    rayQueryInitializeEXT(query, structure, flags, ray.kinds, ray.origin, 0.0, ray.direction, ray.reach);
    // Only cut-out instances come up as candidates; the rest are opaque.
    while (rayQueryProceedEXT(query)) {
        TriangleId candidate = TriangleId(rayQueryGetIntersectionInstanceCustomIndexEXT(query, false),
                                          rayQueryGetIntersectionPrimitiveIndexEXT(query, false));
        if (is_solid_at(candidate, rayQueryGetIntersectionBarycentricsEXT(query, false), ray.threshold)) {
            rayQueryConfirmIntersectionEXT(query);
        }
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT) {
        return TriangleId(NONE, 0u);
    }
    return TriangleId(rayQueryGetIntersectionInstanceCustomIndexEXT(query, true),
                      rayQueryGetIntersectionPrimitiveIndexEXT(query, true));
}
