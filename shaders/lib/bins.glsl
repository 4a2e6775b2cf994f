// Walks the bit masks of `light_bins/bins.comp`.
#ifndef BINS_GLSL
#define BINS_GLSL

#include "lib/math.glsl"

#define BIN_OF(bins) ((uint(THIS_PIXEL.y) / TILE_PX * bins.tiles_across + uint(THIS_PIXEL.x) / TILE_PX) * (bins.size.summaries + bins.size.words))

#define IS_IN_BIN(masks, size, index) ((masks.at[size.summaries + index / 32u] >> index % 32u & 1u) != 0u)

// Most waves lie in one bin, and then need not combine their lanes.
uint union_of(uint mask, bool is_alike) {
    [[branch]] if (is_alike) {
        return subgroupBroadcastFirst(mask);
    }
    return subgroupOr(mask);
}

// Runs a statement with the `index` of each row in this fragment's bin, in order, but for those that `WORD_MASK` clears. That
// must be the same throughout the wave.
//
// The wave walks the union of its pixels' bins, so that each row is loaded once, into scalar registers. One from a
// neighbour's bin must add exactly nothing.
#define FOR_BINNED(bins, WORD_MASK, statement) \
    uint bin = BIN_OF(bins); \
    bool is_alike = subgroupAllEqual(bin); \
    FOR(uint summary = 0u, summary < bins.size.summaries, summary++, \
        FOR_BITS(word, summary * 32u, union_of(bins.masks.at[bin + summary] & WORD_MASK(summary), is_alike), \
            uint place = bins.size.summaries + word; \
            FOR_BITS(index, word * 32u, union_of(bins.masks.at[bin + place] & WORD_MASK(place), is_alike), statement)))
#define ALL_ROWS(place) ~0u

#endif
