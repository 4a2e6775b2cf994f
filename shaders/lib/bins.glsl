// Walks the bit masks of `lighting/light_binning/bins.comp`.
#ifndef BINS_GLSL
#define BINS_GLSL

#include "lib/math.glsl"

// Lights and decals have the same tiles, if they have any, so one register serves both.
#define THIS_TILE (uint(THIS_PIXEL.y) / TILE_PX * max(params.light.bins.tiles_across, params.light.decals.tiles_across) + uint(THIS_PIXEL.x) / TILE_PX)
#define BIN_OF(bins, tile) ((tile) * (bins.size.summaries + bins.size.words))

#define IS_IN_BIN(masks, size, index) ((masks.at[size.summaries + index / 32u] >> index % 32u & 1u) != 0u)

// Runs a statement with the `index` of each row in this fragment's bin, in order, but for those that `WORD_MASK` clears.
//
// The wave walks the union of its pixels' bins, so that each row is loaded once, into scalar registers. One from a
// neighbour's bin must add exactly nothing. A union holds a lane's own rows whichever others are with it, so none need reconverge.
// A helper lane may be left out of it and get anything, so every index is held within its array. A branch around the loop would cost 20 registers.
// The shifts give zeros that the compiler cannot know, so it keeps no bin's address beside the tile.
#define FOR_BINNED(bins, WORD_MASK, statement) \
    uint tile = THIS_TILE; \
    FOR(uint summary = 0u, summary < bins.size.summaries, summary++, \
        FOR_BITS(word, summary * 32u, subgroupOr(bins.masks.at[BIN_OF(bins, tile + (summary >> 31)) + summary] & WORD_MASK(summary)), \
            uint place = bins.size.summaries + min(word, bins.size.words - 1u); \
            FOR_BITS(row, word * 32u, subgroupOr(bins.masks.at[BIN_OF(bins, tile + (word >> 31)) + place] & WORD_MASK(place)), \
                uint index = min(row, bins.count - 1u); statement)))
#define ALL_ROWS(place) ~0u

#endif
