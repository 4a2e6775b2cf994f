// Lists the cells that trace in this round: the new ones, and as many others as the budget allows. Their order changes nothing.

#include "lib/noise.glsl"

void main() {
    uint slot = gl_GlobalInvocationID.x;
    uint key = params.cache.keys.at[slot];
    float turn = float(scramble(key) + params.round * 0x9E3779B9u >> 8) / 16777216.0;
    if (key != 0u && (params.cache.cells.at[slot].updates == 0.0 || turn * float(params.live_count.at[0]) < params.cell_budget)) {
        uint place = atomicAdd(params.work.at[LISTED_COUNT], 1u);
        params.listed.at[place] = slot;
        atomicMax(params.work.at[0], place / GROUP_CELLS + 1u);
    }
}
