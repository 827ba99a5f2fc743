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

TARGET static void NAME(expand_word)(FapSmallSearch *search, uint64_t candidates, uint64_t clique,
                                     int32_t size) {
    uint64_t left = candidates, open = candidates;
    int32_t count = fap_count_bits(candidates), colour = 1, vertices[64], colours[64];
    search->branches++;
    if (size > search->size) search->size = size, search->clique = clique;
    if (size + count <= search->size) return;
    /* One loop without branches over all classes: their lengths cannot be predicted. */
    for (int32_t i = 0; i < count; i++) {
        int32_t vertex = vertices[i] = fap_lowest_bit(open);
        colours[i] = colour;
        left ^= open & -open;
        open &= search->apart[vertex];
        colour += open == 0;
        open = NAME(first_nonempty)(open, left);
    }
    while (count-- && size + colours[count] > search->size) {
        uint64_t bit = (uint64_t)1 << vertices[count];
        candidates ^= bit;
        NAME(expand_word)(search, candidates & ~search->apart[vertices[count]], clique | bit, size + 1);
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
    search.size = (int32_t)size_to_beat, search.clique = 0, search.branches = 0;
    NAME(expand_word)(&search, ~(uint64_t)0 >> (64 - count), 0, 0);
    *branches += search.branches;
    for (; search.clique; search.clique &= search.clique - 1)
        vertices[found++] = members[fap_lowest_bit(search.clique)];
    return found;
}
