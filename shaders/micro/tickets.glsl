// Pieces of work differ widely in cost, so waves stay and take the next until none is left.

struct Ticket {
    uint number;
    // This lane's place among those that share the work, and their count. Vulkan does not promise that a wave is full.
    uint lane;
    uint lanes;
};

Ticket take_ticket(uint queue) {
    uvec4 wave = subgroupBallot(true);
    uint lane = subgroupBallotExclusiveBitCount(wave);
    uint number = lane == 0u ? atomicAdd(params.tickets.at[queue], 1u) : 0u;
    return Ticket(subgroupBroadcastFirst(number), lane, subgroupBallotBitCount(wave));
}
