// The compute back end: one loop walks the hierarchy of instances and that of each mesh, nearer child first.

// An array this long lies in scratch memory, and not in registers. A deeper hierarchy loses its farthest branches.
const int STACK_WORDS = 72;

vec3 inverse_of(vec3 way) {
    return 1.0 / mix(way, vec3(1e-18), lessThan(abs(way), vec3(1e-18)));
}

// Narrows the distances at which a ray enters each child's box, in xy, and leaves it, in zw.
void clip_by_planes(inout vec4 span, uint64_t word, float from, float inverse) {
    uvec2 halves = unpackUint2x32(word);
    vec4 planes = (vec4(ivec2(halves & 0xFFFFu), ivec2(halves >> 16)) - from) * inverse;
    span = vec4(max(span.xy, min(planes.xy, planes.zw)), min(span.zw, max(planes.xy, planes.zw)));
}

Hit hit_instances(vec3 origin, vec3 direction, float reach, bool is_shadow) {
    Hit hit = Hit(reach, NO_HIT, 0u);
    uint stack[STACK_WORDS];
    stack[0] = NO_NODE;
    stack[1] = RAYS.roots.y;
    int depth = 2;
    uint next = RAYS.roots.x;
    uint instance = NO_HIT;
    Read_BvhNode nodes = RAYS.nodes;
    vec3 from = (origin - RAYS.grid_corner) * RAYS.cells_per_m;
    vec3 inverse = inverse_of(direction * RAYS.cells_per_m);
    FOR(, next != NO_NODE, ,
        FOR(, next < BVH_LEAF, , {
            vec4 span = vec4(0.0, 0.0, hit.distance, hit.distance);
            clip_by_planes(span, nodes.at[next].planes[0], from.x, inverse.x);
            clip_by_planes(span, nodes.at[next].planes[1], from.y, inverse.y);
            clip_by_planes(span, nodes.at[next].planes[2], from.z, inverse.z);
            uvec2 children = unpackUint2x32(nodes.at[next].children);
            bvec2 meets = lessThanEqual(span.xy, span.zw);
            children = meets.y && (!meets.x || span.y < span.x) ? children.yx : children;
            next = children.x;
            if (!any(meets)) {
                next = stack[--depth];
            } else if (all(meets) && depth < STACK_WORDS - 1) {
                stack[depth++] = children.y;
            }
        })
        uint first = (next - BVH_LEAF) >> BVH_COUNT_BITS;
        if (next == LEAVE_MESH) {
            instance = NO_HIT;
            nodes = RAYS.nodes;
            from = (origin - RAYS.grid_corner) * RAYS.cells_per_m;
            inverse = inverse_of(direction * RAYS.cells_per_m);
            next = stack[--depth];
        } else if (next != NO_NODE && instance == NO_HIT) {
            instance = first;
            mat3x4 grid_from_anchor = LOAD_ROWS(INSTANCE.grid_from_anchor);
            from = vec4(origin, 1.0) * grid_from_anchor;
            inverse = inverse_of(direction * mat3(grid_from_anchor));
            nodes = Read_BvhNode(INSTANCE.nodes);
            stack[depth++] = LEAVE_MESH;
            next = INSTANCE.root;
        } else if (next != NO_NODE) {
            Corners corners = Corners(INSTANCE.corners);
            uint last = first + next % (1u << BVH_COUNT_BITS);
            FOR(uint triangle = first, triangle <= last, triangle++,
                vec4 met = intersect(corner_and_edges(corners, triangle), from, 1.0 / inverse);
                bool is_within = met.x >= -SEAM && met.y >= -SEAM && met.x + met.y <= 1.0 + SEAM && met.z > 0.0 && met.z < hit.distance;
                if (is_within && stops(instance, triangle, met, direction, is_shadow)) {
                    hit = Hit(met.z, instance, triangle);
                })
            next = is_shadow && hit.instance != NO_HIT ? NO_NODE : stack[--depth];
        })
    return hit;
}
