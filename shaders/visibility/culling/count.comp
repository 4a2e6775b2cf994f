// Counts the visible instances before each block. One workgroup does it all, a run of blocks for each thread.

#include "visibility/culling/prefix_sum.glsl"
#include "visibility/culling/rank.glsl"

void main() {
    uint blocks = params.block_count * params.lod_count;
    uint fraction = (blocks + gl_WorkGroupSize.x - 1u) / gl_WorkGroupSize.x;
    uint first = gl_LocalInvocationIndex * fraction;
    uint end = min(first + fraction, blocks);

    uint count = 0u;
    for (uint block = first; block < end; block++) {
        count += bits_in(params.masks.at[block]);
    }
    uint total;
    uint rank = sum_before(count, total);
    for (uint block = first; block < end; block++) {
        params.ranks.at[block] = rank;
        rank += bits_in(params.masks.at[block]);
    }
}
