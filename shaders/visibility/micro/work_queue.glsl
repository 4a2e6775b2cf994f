// Pieces of work differ widely in cost, so waves stay and take the next until none is left.

struct WorkItem {
    uint number;
    // This lane's place among those that share the work, and their count. Vulkan does not promise that a wave is full.
    uint lane;
    uint lanes;
};

// Whichever lanes come here together share a ticket. Vulkan does not promise that they would meet again after a branch, so there is none:
// all of them add, and the first adds 1.
WorkItem take_work_item(uint queue) {
    uvec4 wave = subgroupBallot(true);
    uint lane = subgroupBallotExclusiveBitCount(wave);
    return WorkItem(subgroupBroadcastFirst(atomicAdd(params.work_queue.at[queue], uint(lane == 0u))), lane, subgroupBallotBitCount(wave));
}
