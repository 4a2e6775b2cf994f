// Writes an instanced draw for each batch and level that has instances. A workgroup serves one bucket.

#include "visibility/culling/prefix_sum.glsl"
#include "visibility/culling/rank.glsl"

#define BATCH params.batches.at[batch]

// The first instance of a draw, and their number.
uvec2 instances_of(uint batch, uint lod) {
    uint first = rank_of(lod, BATCH.first_row);
    return uvec2(first, rank_of(lod, BATCH.first_row + BATCH.row_count) - first);
}

void main() {
    BucketRow bucket = params.buckets.at[gl_WorkGroupID.x];
    uint fraction = (bucket.batch_count + gl_WorkGroupSize.x - 1u) / gl_WorkGroupSize.x;
    uint first = bucket.first_batch + gl_LocalInvocationIndex * fraction;
    uint end = min(first + fraction, bucket.first_batch + bucket.batch_count);

    uint draws = 0u;
    uint triangles = 0u;
    for (uint member = first; member < end; member++) {
        uint batch = params.members.at[member];
        for (uint lod = 0u; lod < min(BATCH.lamp_lod_count, params.lod_count); lod++) {
            uint count = instances_of(batch, lod).y;
            draws += min(count, 1u);
            triangles += count * (BATCH.lod_index_count[lod] / 3u);
        }
    }
    uint all_draws, all_triangles;
    uint draw = bucket.first_draw + sum_before(draws, all_draws);
    sum_before(triangles, all_triangles);
    if (gl_LocalInvocationIndex == 0u) {
        uint micro = bool(MICRO) && gl_WorkGroupID.x == 0u ? params.classifier.totals.at[1] : 0u;
        params.counts.at[gl_WorkGroupID.x] = all_draws;
        params.triangles.at[gl_WorkGroupID.x] = all_triangles * bucket.has_triangles + micro;
    }

    // A device without `drawIndirectCount` makes the spare draws too.
    for (uint spare = all_draws + gl_LocalInvocationIndex; spare < bucket.max_draws; spare += gl_WorkGroupSize.x) {
        params.draws.at[bucket.first_draw + spare] = DrawArguments(0u, 0u, 0u, 0, 0u);
    }
    for (uint member = first; member < end; member++) {
        uint batch = params.members.at[member];
        for (uint lod = 0u; lod < min(BATCH.lamp_lod_count, params.lod_count); lod++) {
            uvec2 instances = instances_of(batch, lod);
            if (instances.y > 0u) {
                params.draws.at[draw++] = DrawArguments(
                    BATCH.lod_index_count[lod], instances.y, BATCH.lod_first_index[lod], BATCH.vertex_offset, instances.x);
            }
        }
    }
}
