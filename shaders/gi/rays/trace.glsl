// The nearest hit and any hit, on either back end. Origins are offsets from the eye, and directions are of unit length.

#if RAY_QUERY
#extension GL_EXT_ray_query : require
#endif

#include "gi/rays/triangle.glsl"
#include "gi/rays/terrain.glsl"
#if RAY_QUERY
#include "gi/rays/query.glsl"
#else
#include "gi/rays/traversal.glsl"
#endif

vec3 from_anchor(vec3 offset) {
    return offset + (params.view.eye - RAYS.anchor);
}

Hit first_hit(vec3 origin, vec3 direction, float reach, bool is_shadow) {
    uint lanes = subgroupAdd(1u);
    if (subgroupElect()) {
        atomicAdd(RAYS.count.at[0], lanes);
    }
    Hit hit = hit_instances(from_anchor(origin), direction, reach, is_shadow);
    if (RAYS.terrain_span_m > 0.0 && !(is_shadow && hit.instance != NO_HIT)) {
        float distance = terrain_distance(origin + params.view.eye, direction, hit.distance);
        hit = distance < hit.distance ? Hit(distance, TERRAIN_HIT, 0u) : hit;
    }
    return hit;
}

Hit nearest_hit(vec3 origin, vec3 direction) {
    return first_hit(origin, direction, RAYS.reach_m, false);
}

bool is_blocked(vec3 origin, vec3 to_light, float distance) {
    return first_hit(origin, to_light, min(distance, RAYS.reach_m), true).instance != NO_HIT;
}
