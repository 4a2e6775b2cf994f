// Writes an instanced draw for each batch and level that has instances, and a draw for each run of clusters. A workgroup serves one bucket.

#include "visibility/culling/prefix_sum.glsl"
#include "visibility/culling/rank.glsl"

#define BATCH params.batches.at[batch]
#define BUCKET params.buckets.at[gl_WorkGroupID.x]

// A thread goes through its share twice: to count, and once it knows where its draws go, to write.
bool writes = false;
uint next_draw = 0u;
uint triangles = 0u;

void put(uint draw, DrawArguments arguments, uint welded_before) {
    params.draws.at[draw] = arguments;
    arguments.first_index -= welded_before;
    params.draws.at[params.first_welded_draw + draw] = arguments;
}

// Each range is a first and a count. Indices count from the level's first.
void add_draw(uint batch, uint lod, uvec2 indices, uvec2 instances) {
    if (writes) {
        put(next_draw, DrawArguments(indices.y, instances.y, BATCH.lod_first_index[lod] + indices.x, BATCH.vertex_offset, instances.x), BATCH.welded_before);
    } else {
        triangles += instances.y * (indices.y / 3u);
    }
    next_draw++;
}

// This thread's part of a range, as its first and its end.
uvec2 share_of(uint first, uint count) {
    uint each = (count + gl_WorkGroupSize.x - 1u) / gl_WorkGroupSize.x;
    return first + min((gl_LocalInvocationIndex + uvec2(0u, 1u)) * each, count);
}

void add_batches() {
    uvec2 members = share_of(BUCKET.first_batch, BUCKET.batch_count);
    for (uint member = members.x; member < members.y; member++) {
        uint batch = params.members.at[member];
        uint lod_count = is_clustered(batch) ? 0u : min(BATCH.lamp_lod_count, params.lod_count);
        for (uint lod = 0u; lod < lod_count; lod++) {
            uint first = rank_of(lod, BATCH.first_row);
            uint count = rank_of(lod, BATCH.first_row + BATCH.row_count) - first;
            if (count > 0u) {
                add_draw(batch, lod, uvec2(0u, BATCH.lod_index_count[lod]), uvec2(first, count));
            }
        }
    }
}

void add_clusters() {
    uvec2 groups = share_of(BUCKET.first_group, params.group_count > 0u ? BUCKET.group_count : 0u);
    for (uint group = groups.x; group < groups.y; group++) {
        uvec2 found = params.clusters.at[group];
        uint batch = params.groups.at[group].batch;
        uint lod = found.y % MAX_LODS;
        for (uint left = found.x; left != 0u;) {
            // Adding its lowest bit carries through the first run of ones.
            uint run = left & ~(left + (left & -left));
            uint first = (params.groups.at[group].first_cluster + uint(findLSB(run))) * CLUSTER_INDICES;
            uint count = min(uint(bitCount(run)) * CLUSTER_INDICES, BATCH.lod_index_count[lod] - first);
            add_draw(batch, lod, uvec2(first, count), uvec2(found.y / MAX_LODS, 1u));
            left ^= run;
        }
    }
}

void main() {
    add_batches();
    add_clusters();
    uint all_draws, all_triangles;
    next_draw = BUCKET.first_draw + sum_before(next_draw, all_draws);
    sum_before(triangles, all_triangles);
    if (gl_LocalInvocationIndex == 0u) {
        uint micro = bool(MICRO) && gl_WorkGroupID.x == 0u ? params.classifier.totals.at[1] : 0u;
        params.counts.at[gl_WorkGroupID.x] = all_draws;
        params.triangles.at[gl_WorkGroupID.x] = all_triangles * BUCKET.has_triangles + micro;
    }

    // A device without `drawIndirectCount` makes the spare draws too.
    for (uint spare = all_draws + gl_LocalInvocationIndex; spare < BUCKET.max_draws; spare += gl_WorkGroupSize.x) {
        put(BUCKET.first_draw + spare, DrawArguments(0u, 0u, 0u, 0, 0u), 0u);
    }
    writes = true;
    add_batches();
    add_clusters();
}
