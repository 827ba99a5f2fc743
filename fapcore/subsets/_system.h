/* Spreads from each subset's first node over a graph, for 256 subsets at once, a bit each. */
#ifndef FAP_SYSTEM_H
#define FAP_SYSTEM_H
#include <string.h>
#include "_platform.h"

#define FAP_SWEEP_WORDS 4

FAP_INLINE void fap_spread(const int32_t *ends, const uint64_t *restrict held,
                           uint64_t *restrict reached) {
    int64_t one = (int64_t)ends[0] * FAP_SWEEP_WORDS, other = (int64_t)ends[1] * FAP_SWEEP_WORDS;
    uint64_t both[FAP_SWEEP_WORDS];
    for (int w = 0; w < FAP_SWEEP_WORDS; w++) both[w] = reached[one + w] | reached[other + w];
    for (int w = 0; w < FAP_SWEEP_WORDS; w++) reached[one + w] = both[w] & held[one + w];
    for (int w = 0; w < FAP_SWEEP_WORDS; w++) reached[other + w] = both[w] & held[other + w];
}

/* Three passes over the present edges: forth, back and forth. A subset that they leave
   `unreached` may still be connected. */
static void fap_sweep(const int32_t *ends, const int32_t *present, int32_t size, int32_t nodes,
                      const uint64_t *origins, const uint64_t *restrict held,
                      uint64_t *restrict reached, uint64_t *restrict unreached) {
    int64_t words = (int64_t)nodes * FAP_SWEEP_WORDS;
    memcpy(reached, origins, words * sizeof *reached);
    for (int32_t i = 0; i < size; i++) fap_spread(ends + 2 * (int64_t)present[i], held, reached);
    for (int32_t i = size; i--;) fap_spread(ends + 2 * (int64_t)present[i], held, reached);
    for (int32_t i = 0; i < size; i++) fap_spread(ends + 2 * (int64_t)present[i], held, reached);
    memset(unreached, 0, FAP_SWEEP_WORDS * sizeof *unreached);
    for (int64_t at = 0; at < words; at += FAP_SWEEP_WORDS)
        for (int w = 0; w < FAP_SWEEP_WORDS; w++) unreached[w] |= held[at + w] & ~reached[at + w];
}
#endif
