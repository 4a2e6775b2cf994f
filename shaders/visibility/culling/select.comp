// Decides which instances a view sees, and at which level of detail.

#include "visibility/culling/frustum.glsl"
#include "visibility/culling/rank.glsl"
#include "visibility/micro/classify.glsl"
#include "visibility/depth_pyramid/test.glsl"

// A mask for each level, and then one for micro instances.
shared uint visible[MAX_LODS * 4u + 4u];

void mark(uint mask, uint row) {
    atomicOr(visible[mask * 4u + row % BLOCK_ROWS / 32u], 1u << row % 32u);
}

// One that is drawn in clusters stays selected, since the early round may have left some of those out.
bool was_selected_early(uint row) {
    for (uint lod = 0u; lod <= params.lod_count; lod++) {
        if (HAS_BIT(params.early_masks, lod, row)) {
            if (lod < params.lod_count && is_clustered(params.instances.at[row].batch)) {
                mark(lod, row);
            }
            return true;
        }
    }
    return false;
}

void select(uint row) {
    if (row >= params.row_count || params.instances.at[row].kind == 0u || (bool(LATE) && was_selected_early(row))) {
        return;
    }
    #define BATCH params.batches.at[batch]
    uint batch = params.instances.at[row].batch;
    float reach = BATCH.reach;
    uint kind = params.instances.at[row].kind;
    if (((kind == STATIC && reach != 0.0 ? SWAYING : kind) & params.kinds) == 0u || (BATCH.layers & params.frustum.layers) == 0u) {
        return;
    }
    if (bool(MOVED) && reach == 0.0 && params.instances.at[row].moved_in != params.moves_version) {
        return;
    }
    mat4x3 world_from_mesh = transpose(LOAD_ROWS(params.instances.at[row].world_from_mesh));
    vec3 center = mat3(world_from_mesh) * BATCH.center + (world_from_mesh[3] - params.frustum.origin);
    vec3 half_size = BATCH.half_size;
    vec3 scales = vec3(length(world_from_mesh[0]), length(world_from_mesh[1]), length(world_from_mesh[2]));
    float scale = max(scales.x, max(scales.y, scales.z));
    bool is_everywhere = reach < 0.0;
    float distance = is_everywhere ? 0.0 : max(length(center) - (length(half_size) + reach) * scale, 0.0);
    half_size += reach * scale / max(scales, 1e-18);
    mat3 axes = mat3(world_from_mesh[0] * half_size.x, world_from_mesh[1] * half_size.y, world_from_mesh[2] * half_size.z);
    float tolerance = (params.frustum.lod_tolerance.x + params.frustum.lod_tolerance.y * distance) / scale;

    if (!is_everywhere && center.y + abs(axes[0].y) + abs(axes[1].y) + abs(axes[2].y) < params.frustum.floor) {
        return;
    }
    vec4 clip_center = params.frustum.clip_from_offset * vec4(center, 1.0);
    mat3x4 clip_axes = mat3x4(params.frustum.clip_from_offset) * axes;
    if (!is_everywhere && params.frustum.culls != 0u && !in_frustum(clip_center, clip_axes, params.frustum.keeps_near != 0u)) {
        return;
    }
    // These come before the test of occlusion, so that the box in clip space need not outlive it.
    float micro_edge = bool(MICRO) ? micro_edge_m(clip_center, clip_axes) / scale : 0.0;
    uvec2 tiles = bool(MICRO) ? tiles_under(clip_center, clip_axes) : uvec2(0u);
    if (bool(OCCLUSION) && !is_everywhere && is_occluded(params.occluders, center, axes)) {
        return;
    }
    uint lod_count = min(params.frustum.is_for_lamp != 0u ? BATCH.lamp_lod_count : BATCH.lod_count, params.lod_count);
    uint lod = 0u;
    while (lod + 1u < lod_count && BATCH.lod_error[lod + 1u] < tolerance) {
        lod++;
    }
    // An artist's level has triangles only in its turn.
    if (lod_count > 0u && BATCH.lod_index_count[lod] > 0u) {
        // A zero that the compiler cannot know for one makes it load the transform again, instead of holding it through the test of occlusion.
        mark(bool(MICRO) && hand_over(row + lod / MAX_LODS, batch, lod, micro_edge, tiles) ? params.lod_count : lod, row);
    }
}

void main() {
    uint thread = gl_LocalInvocationIndex;
    if (thread < visible.length()) {
        visible[thread] = 0u;
    }
    barrier();
    select(gl_GlobalInvocationID.x);
    barrier();
    if (thread <= params.lod_count) {
        uint at = thread * 4u;
        uvec4 mask = uvec4(visible[at], visible[at + 1u], visible[at + 2u], visible[at + 3u]);
        params.masks.at[block_of(thread, gl_GlobalInvocationID.x)] = mask;
    }
}
