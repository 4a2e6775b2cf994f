// Visibility is one bit for each row and level of detail, in blocks of `BLOCK_ROWS`, level after level.

uint block_of(uint lod, uint row) {
    return lod * params.block_count + row / BLOCK_ROWS;
}

#define HAS_BIT(masks, lod, row) ((masks.at[block_of(lod, row)][row % BLOCK_ROWS / 32u] >> row % 32u & 1u) != 0u)

// It is `lod_count` for an instance that is not in the list.
uint selected_lod(uint row) {
    uint lod = 0u;
    while (lod < params.lod_count && !HAS_BIT(params.masks, lod, row)) {
        lod++;
    }
    return lod;
}

bool is_clustered(uint batch) {
    return params.group_count > 0u && (params.clustered.at[batch / 32u] >> batch % 32u & 1u) != 0u;
}

uint bits_in(uvec4 mask) {
    ivec4 counts = bitCount(mask);
    return counts.x + counts.y + counts.z + counts.w;
}

// How many visible instances come before this one, which is its place in the instance stream.
uint rank_of(uint lod, uint row) {
    uint block = block_of(lod, row);
    ivec4 below = int(row % BLOCK_ROWS) - ivec4(0, 32, 64, 96);
    uvec4 lower = mix((uvec4(1u) << clamp(below, 0, 31)) - 1u, uvec4(~0u), greaterThanEqual(below, ivec4(32)));
    return params.ranks.at[block] + bits_in(params.masks.at[block] & lower);
}
