// Walks the bit masks of `light_bins/bins.comp`.
#ifndef BINS_GLSL
#define BINS_GLSL

#include "lib/math.glsl"

#define BIN_OF(bins) ((uint(gl_FragCoord.y) / TILE_PX * bins.tiles_across + uint(gl_FragCoord.x) / TILE_PX) * (bins.size.summaries + bins.size.words))

// Runs a statement with the `index` of each row in this fragment's bin, in order, but for those that `WORD_MASK` clears.
//
// The wave walks the union of its pixels' bins, so that each row is loaded once, into scalar registers. One from a
// neighbour's bin must add exactly nothing.
#define FOR_BINNED(bins, WORD_MASK, statement) \
    uint bin = BIN_OF(bins); \
    for (uint summary = 0u; summary < bins.size.summaries; summary++) { \
        for (uint words = subgroupOr(bins.masks.at[bin + summary] & WORD_MASK(summary)); words != 0u;) { \
            uint word = summary * 32u + take_bit(words); \
            uint place = bins.size.summaries + word; \
            for (uint mask = subgroupOr(bins.masks.at[bin + place] & WORD_MASK(place)); mask != 0u;) { \
                uint index = word * 32u + take_bit(mask); \
                statement; \
            } \
        } \
    }
#define ALL_ROWS(place) ~0u

#endif
