// Decides which clusters of the selected instances are drawn. A thread has one, and a group's threads fill one word.

#include "visibility/culling/frustum.glsl"
#include "visibility/culling/placed.glsl"
#include "visibility/culling/rank.glsl"
#include "visibility/depth_pyramid/test.glsl"

struct ClusterBounds {
    vec3 center;
    vec3 half_size;
    uvec2 cone;
};

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer AllBounds { ClusterBounds at[]; };

shared uint visible[BLOCK_ROWS / GROUP_CLUSTERS];

#define GROUP params.groups.at[group]
#define BATCH params.batches.at[GROUP.batch]

// The test is made in the mesh's space, where no scale bends the cone.
bool faces_away(ClusterBounds bounds, mat4x3 offset_from_mesh) {
    vec3 eye = inverse(mat3(offset_from_mesh)) * (params.eye.xyz - offset_from_mesh[3] * params.eye.w);
    vec3 ray = bounds.center * params.eye.w - eye;
    vec4 cone = vec4(unpackSnorm2x16(bounds.cone.x), unpackSnorm2x16(bounds.cone.y));
    return cone.w < 1.0 && dot(ray, cone.xyz) > cone.w * length(ray) + (1.0 + cone.w) * length(bounds.half_size) * abs(params.eye.w);
}

bool is_visible(uint group, uint row, uint lod, uint cluster) {
    if (cluster * CLUSTER_INDICES >= BATCH.lod_index_count[lod]) {
        return false;
    }
    for (uint finer = 0u; finer < lod; finer++) {
        cluster += (BATCH.lod_index_count[finer] + CLUSTER_INDICES - 1u) / CLUSTER_INDICES;
    }
    ClusterBounds bounds = AllBounds(GROUP.clusters).at[cluster];
    mat4x3 placed = transpose(offset_from_mesh(row, GROUP.batch));
    if (GROUP.is_one_sided != 0u && faces_away(bounds, placed)) {
        return false;
    }
    vec3 center = placed * vec4(bounds.center, 1.0);
    mat3 axes = mat3(placed[0] * bounds.half_size.x, placed[1] * bounds.half_size.y, placed[2] * bounds.half_size.z);
    vec4 clip_center = params.frustum.clip_from_offset * vec4(center, 1.0);
    return in_frustum(clip_center, mat3x4(params.frustum.clip_from_offset) * axes, params.frustum.keeps_near != 0u)
        && !(bool(OCCLUSION) && is_occluded(params.occluders, center, axes));
}

void main() {
    uint group = gl_GlobalInvocationID.x / GROUP_CLUSTERS;
    uint bit = gl_LocalInvocationIndex % GROUP_CLUSTERS;
    uint word = gl_LocalInvocationIndex / GROUP_CLUSTERS;
    if (bit == 0u) {
        visible[word] = 0u;
    }
    barrier();
    uint place = 0u;
    if (group < params.group_count && GROUP.instance < BATCH.row_count) {
        uint row = BATCH.first_row + GROUP.instance;
        uint lod = selected_lod(row);
        bool is_drawn = bool(LATE) && (params.early_clusters.at[group].x >> bit & 1u) != 0u;
        if (lod < params.lod_count) {
            place = rank_of(lod, row) * MAX_LODS + lod;
            if (!is_drawn && is_visible(group, row, lod, GROUP.first_cluster + bit)) {
                atomicOr(visible[word], 1u << bit);
            }
        }
    }
    barrier();
    if (bit == 0u && group < params.group_count) {
        params.clusters.at[group] = uvec2(visible[word], place);
    }
}
