// Walks the bit masks of `lighting/light_binning/bins.comp`.
#ifndef BINS_GLSL
#define BINS_GLSL

#include "lib/math.glsl"

#define BIN_OF(bins) ((uint(THIS_PIXEL.y) / TILE_PX * bins.tiles_across + uint(THIS_PIXEL.x) / TILE_PX) * (bins.size.summaries + bins.size.words))

#define IS_IN_BIN(masks, size, index) ((masks.at[size.summaries + index / 32u] >> index % 32u & 1u) != 0u)

// Runs a statement with the `index` of each row in this fragment's bin, in order, but for those that `WORD_MASK` clears.
//
// The wave walks the union of its pixels' bins, so that each row is loaded once, into scalar registers. One from a
// neighbour's bin must add exactly nothing. A union holds a lane's own rows whichever others are with it, so none need reconverge.
// A helper lane may be left out of it and get anything, so every index is held within its array. A branch around the loop would cost 20 registers.
#define FOR_BINNED(bins, WORD_MASK, statement) \
    uint bin = BIN_OF(bins); \
    FOR(uint summary = 0u, summary < bins.size.summaries, summary++, \
        FOR_BITS(word, summary * 32u, subgroupOr(bins.masks.at[bin + summary] & WORD_MASK(summary)), \
            uint place = bins.size.summaries + min(word, bins.size.words - 1u); \
            FOR_BITS(row, word * 32u, subgroupOr(bins.masks.at[bin + place] & WORD_MASK(place)), \
                uint index = min(row, bins.count - 1u); statement)))
#define ALL_ROWS(place) ~0u

#endif
