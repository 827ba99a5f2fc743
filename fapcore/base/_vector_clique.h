/* The clique search's loops on bitsets, included once for each instruction set. */

TARGET FAP_INLINE int32_t NAME(colour_words)(const uint64_t *restrict adjacent, const int32_t words,
                                             const uint64_t *candidates, int64_t free_colours,
                                             uint64_t *restrict left, uint64_t *restrict open,
                                             int32_t *restrict vertices, int64_t *restrict bounds) {
    int32_t listed = 0;
    uint64_t any = 0;
    for (int32_t w = 0; w < words; w++) any |= left[w] = candidates[w];
    for (int64_t colour = 1; any; colour++) {
        any = 0;
        for (int32_t w = 0; w < words; w++) open[w] = left[w];
#pragma GCC unroll 6
        for (int32_t w = 0; w < words; w++) {
            while (open[w]) {
                int32_t vertex = 64 * w + fap_lowest_bit(open[w]);
                left[w] ^= open[w] & -open[w];
                open[w] &= open[w] - 1;
                for (int32_t k = w; k < words; k++) open[k] &= ~adjacent[vertex * words + k];
                vertices[listed] = vertex;
                bounds[listed] = colour;
                listed += colour > free_colours;
            }
            any |= left[w];
        }
    }
    return listed;
}

/* With a constant number of words, the sets live in registers. */
TARGET static int32_t NAME(colour_classes)(const uint64_t *adjacent, int32_t words,
                                           const uint64_t *candidates, int64_t free_colours,
                                           uint64_t *scratch, int32_t *vertices, int64_t *bounds) {
#define FIXED(n) case n: { \
        uint64_t left[n], open[n]; \
        return NAME(colour_words)(adjacent, n, candidates, free_colours, left, open, vertices, \
                                  bounds); }
    switch (words) { FIXED(1) FIXED(2) FIXED(3) FIXED(4) FIXED(5) FIXED(6) }
#undef FIXED
    return NAME(colour_words)(adjacent, words, candidates, free_colours, scratch, scratch + words,
                              vertices, bounds);
}

/* The bits of `word` that `mask` selects, moved together. */
TARGET FAP_INLINE uint64_t NAME(extract)(uint64_t word, uint64_t mask) {
#ifdef FAP_HAS_AVX2
    return _pext_u64(word, mask);
#else
    uint64_t packed = 0;
    for (int at = 0; mask; mask &= mask - 1, at++) packed |= (uint64_t)!!(word & mask & -mask) << at;
    return packed;
#endif
}

/* Each vertex waits for this choice, and compilers make it a branch or a longer chain. */
TARGET FAP_INLINE uint64_t NAME(first_nonempty)(uint64_t one, uint64_t other) {
#ifdef FAP_HAS_AVX2
    __asm__("test %0, %0; cmovz %1, %0" : "+r"(one) : "r"(other) : "cc");
    return one;
#else
    return one | (other & -(uint64_t)(one == 0));
#endif
}

/* 64 for an empty word. */
TARGET FAP_INLINE uint64_t NAME(first_vertex)(uint64_t word) {
#ifdef FAP_HAS_AVX2
    return _tzcnt_u64(word);
#else
    return word ? fap_lowest_bit(word) : 64;
#endif
}

/* One loop without branches over all classes: their lengths cannot be predicted. Each vertex waits
   for the one before, so a second set costs little. */
TARGET FAP_INLINE void NAME(colour_two)(const uint64_t *restrict apart, FapColoured *restrict sets) {
    uint64_t left[2], open[2];
    int32_t colour[2] = {1, 1};
    for (int s = 0; s < 2; s++) {
        left[s] = open[s] = sets[s].candidates;
        sets[s].count = fap_count_bits(left[s]);
        sets[s].vertices[0] = sets[s].colours[0] = 0;
    }
    int64_t most = sets[0].count > sets[1].count ? sets[0].count : sets[1].count;
    for (int64_t i = 1; i <= most; i++)
#pragma GCC unroll 2
        for (int s = 0; s < 2; s++) {
            uint64_t vertex = NAME(first_vertex)(open[s]);
            sets[s].vertices[i] = (uint8_t)vertex;
            sets[s].colours[i] = (uint8_t)colour[s];
            left[s] ^= open[s] & -open[s];
            open[s] &= apart[vertex];
            colour[s] += open[s] == 0;
            open[s] = NAME(first_nonempty)(open[s], left[s]);
        }
}

/* Branches on the set's vertices, last first. The candidates of two branches are coloured at once. */
TARGET static void NAME(expand_word)(FapSmallSearch *search, const FapColoured *set, uint64_t clique,
                                     int32_t size) {
    FapColoured next[2];
    uint64_t candidates = set->candidates;
    for (int32_t last = set->count; size + set->colours[last] > search->size; ) {
        int32_t vertex = set->vertices[last], second = set->vertices[last - 1];
        uint64_t has_second = size + set->colours[last - 1] > search->size;
        candidates ^= (uint64_t)1 << vertex;
        next[0].candidates = candidates & ~search->apart[vertex];
        candidates ^= (uint64_t)1 << second;
        next[1].candidates = candidates & ~search->apart[second] & -has_second;
        NAME(colour_two)(search->apart, next);
#pragma GCC unroll 2
        for (int s = 0; s < 2; s++, last--) {
            if (size + set->colours[last] <= search->size) return;
            uint64_t larger = clique | (uint64_t)1 << set->vertices[last];
            search->branches++;
            if (size + 1 > search->size) search->size = size + 1, search->clique = larger;
            if (size + 1 + next[s].colours[next[s].count] > search->size)
                NAME(expand_word)(search, next + s, larger, size + 1);
        }
    }
}

TARGET static int32_t NAME(finish_clique)(const uint64_t *adjacent, int32_t words,
                                          const uint64_t *candidates, int64_t size_to_beat,
                                          int32_t *vertices, int64_t *branches) {
    FapSmallSearch search;
    int32_t count = 0, members[64], found = 0;
    for (int32_t w = 0; w < words; w++) count += fap_count_bits(candidates[w]);
    if (count > 64) return -1;
    if (count <= size_to_beat) return 0;
    count = 0;
    for (int32_t w = 0; w < words; w++)
        for (uint64_t bits = candidates[w]; bits; bits &= bits - 1) {
            search.apart[count] = ~((uint64_t)1 << count);
            members[count++] = 64 * w + fap_lowest_bit(bits);
        }
    for (int32_t w = 0, shift = 0; shift < count; shift += fap_count_bits(candidates[w++]))
        for (int32_t i = 0; i < count; i++)
            search.apart[i] ^= NAME(extract)(adjacent[members[i] * words + w], candidates[w]) << shift;
    search.size = (int32_t)size_to_beat, search.clique = 0, search.branches = 1;
    search.apart[64] = 0;
    FapColoured all[2];
    all[0].candidates = ~(uint64_t)0 >> (64 - count), all[1].candidates = 0;
    NAME(colour_two)(search.apart, all);
    NAME(expand_word)(&search, all, 0, 0);
    *branches += search.branches;
    for (; search.clique; search.clique &= search.clique - 1)
        vertices[found++] = members[fap_lowest_bit(search.clique)];
    return found;
}
