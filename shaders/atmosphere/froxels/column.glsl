// What a workgroup needs that has one column of froxels, and a thread for each slice.

#include "atmosphere/air_light.glsl"

#define SLICE gl_LocalInvocationIndex

shared vec4 sums[FROXEL_SLICES];
shared uint votes[2];

// The column's ray, and the part of it from the last slice to this one. The first slice has none.
vec3 ray_start, ray_way;
vec2 span;

void find_span() {
    vec3 point = offset_at(vec3((vec2(gl_WorkGroupID.xy) + 0.5) * params.pixels_per_column, 1.0));
    ray_way = -to_eye_from(point);
    ray_start = point - ray_way * dot(point, ray_way);
    vec2 along = max(float(SLICE) - vec2(1.0, 0.0), 0.0) / float(FROXEL_SLICES - 1u);
    span = (exp2(along / params.slicing.z) - params.slicing.y) / params.slicing.x;
}

// Of this slice and all before it (Hillis and Steele 1986).
vec4 sum_so_far(vec4 own) {
    [[dont_unroll]] for (uint stride = 1u; stride < FROXEL_SLICES; stride *= 2u) {
        sums[SLICE] = own;
        barrier();
        own += SLICE >= stride ? sums[SLICE - stride] : vec4(0.0);
        barrier();
    }
    return own;
}

// A bit for each thread.
uvec2 ballot(bool is_set) {
    barrier();
    if (SLICE < 2u) {
        votes[SLICE] = 0u;
    }
    barrier();
    if (is_set) {
        atomicOr(votes[SLICE / 32u], 1u << SLICE % 32u);
    }
    barrier();
    return uvec2(subgroupBroadcastFirst(votes[0]), subgroupBroadcastFirst(votes[1]));
}

#define FOR_VOTED(number, first, bits, statement) \
    FOR(uint word = 0u, word < 2u, word++, FOR_BITS(number, first + 32u * word, word == 0u ? bits.x : bits.y, statement))

bool ray_meets(vec3 center, float radius_m) {
    return length(cross(center - ray_start, ray_way)) < radius_m;
}

// Of the pass's list, which has at most one for each thread.
uvec2 lights_on_ray() {
    bool is_met = false;
    if (SLICE < params.light_count) {
        uint index = params.local_lights.at[SLICE];
        is_met = ray_meets(LIGHT.reach.xyz - params.view.eye, LIGHT.reach.w);
    }
    return ballot(is_met);
}

void store_froxel(vec4 value) {
    imageStore(stored_3d[params.target], ivec3(gl_GlobalInvocationID), min(value, MAX_HALF));
}
