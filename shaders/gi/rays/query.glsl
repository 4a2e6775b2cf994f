// The hardware back end.

Hit hit_instances(vec3 origin, vec3 direction, float reach, bool is_shadow) {
    Hit hit = Hit(reach, NO_HIT, 0u);
    if (RAYS.structure != 0ul) {
        rayQueryEXT query;
        uint flags = is_shadow ? gl_RayFlagsTerminateOnFirstHitEXT : gl_RayFlagsNoneEXT;
        rayQueryInitializeEXT(query, accelerationStructureEXT(RAYS.structure), flags, 0xFFu, origin, 0.0, direction, reach);
        while (rayQueryProceedEXT(query)) {
            uint instance = rayQueryGetIntersectionInstanceIdEXT(query, false);
            uint triangle = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
            vec3 from = rayQueryGetIntersectionObjectRayOriginEXT(query, false);
            vec4 met = intersect(corner_and_edges(Corners(INSTANCE.corners), triangle), from, rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
            if (stops(instance, triangle, met, direction, is_shadow)) {
                rayQueryConfirmIntersectionEXT(query);
            }
        }
        if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
            hit.distance = rayQueryGetIntersectionTEXT(query, true);
            hit.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
            hit.triangle = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
        }
    }
    return hit;
}
