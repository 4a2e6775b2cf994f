// A prefix sum across the workgroup. It uses shared memory alone, because Vulkan does not say how
// local indices map to subgroups.

shared uint partial_sums[2][gl_WorkGroupSize.x];

// The sum of `value` over the threads before this one, and in `total` over all of them.
uint sum_before(uint value, out uint total) {
    uint thread = gl_LocalInvocationIndex;
    uint side = 0u;
    uint sum = value;
    barrier();
    for (uint reach = 1u; reach < gl_WorkGroupSize.x; reach *= 2u) {
        partial_sums[side][thread] = sum;
        barrier();
        sum += thread >= reach ? partial_sums[side][thread - reach] : 0u;
        side ^= 1u;
    }
    partial_sums[side][thread] = sum;
    barrier();
    total = partial_sums[side][gl_WorkGroupSize.x - 1u];
    return sum - value;
}
