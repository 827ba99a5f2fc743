/* Loops on sets as bits. _vector.h includes them once for each instruction set. */

TARGET FAP_INLINE void NAME(spread)(const int32_t *ends, const uint64_t *restrict held,
                                    uint64_t *restrict reached) {
    int64_t one = (int64_t)ends[0] * FAP_BLOCK_WORDS, other = (int64_t)ends[1] * FAP_BLOCK_WORDS;
#ifdef FAP_HAS_AVX2
    __m256i *mine = (__m256i *)(reached + one), *theirs = (__m256i *)(reached + other);
    __m256i both = _mm256_loadu_si256(mine) | _mm256_loadu_si256(theirs);
    _mm256_storeu_si256(mine, both & _mm256_loadu_si256((const __m256i *)(held + one)));
    _mm256_storeu_si256(theirs, both & _mm256_loadu_si256((const __m256i *)(held + other)));
#else
    uint64_t both[FAP_BLOCK_WORDS];
    for (int w = 0; w < FAP_BLOCK_WORDS; w++) both[w] = reached[one + w] | reached[other + w];
    for (int w = 0; w < FAP_BLOCK_WORDS; w++) reached[one + w] = both[w] & held[one + w];
    for (int w = 0; w < FAP_BLOCK_WORDS; w++) reached[other + w] = both[w] & held[other + w];
#endif
}

TARGET static void NAME(sweep)(const int32_t *ends, const int32_t *present, int32_t size,
                               int32_t nodes, const uint64_t *origins,
                               const uint64_t *restrict held, uint64_t *restrict reached,
                               uint64_t *restrict doubtful, int32_t few) {
    int64_t words = (int64_t)nodes * FAP_BLOCK_WORDS;
    for (int pass = 0; pass < 3; pass++) {
        uint64_t unreached[FAP_BLOCK_WORDS] = {0};
        int32_t count = 0;
        for (int w = 0; w < FAP_BLOCK_WORDS; w++) count += fap_count_bits(doubtful[w]);
        if (count <= few) return;
        if (pass == 0) memcpy(reached, origins, words * sizeof *reached);
        if (pass == 1)
            for (int64_t i = size; i--;) NAME(spread)(ends + 2 * (int64_t)present[i], held, reached);
        else
            for (int64_t i = 0; i < size; i++) NAME(spread)(ends + 2 * (int64_t)present[i], held, reached);
        for (int64_t at = 0; at < words; at += FAP_BLOCK_WORDS)
            for (int w = 0; w < FAP_BLOCK_WORDS; w++) unreached[w] |= held[at + w] & ~reached[at + w];
        for (int w = 0; w < FAP_BLOCK_WORDS; w++) doubtful[w] &= unreached[w];
    }
}

TARGET static int32_t NAME(trade_rivals)(const uint64_t *rivals, const uint64_t *left,
                                         const uint64_t *joined, int32_t words, int32_t *conflicts) {
    int32_t total = 0;
#ifdef FAP_HAS_AVX512
    if (words <= 8) { /* then going through all beats mispredicting how many there are */
        const __m512i ones = _mm512_set1_epi32(1);
        for (int32_t word = 0; word < words; word++) {
            uint64_t lose = rivals[word] & left[word], gain = rivals[word] & joined[word];
            total += fap_count_bits(gain) - fap_count_bits(lose);
            for (int part = 0; part < 4; part++, conflicts += 16, lose >>= 16, gain >>= 16) {
                __m512i counts = _mm512_loadu_si512(conflicts);
                counts = _mm512_mask_add_epi32(counts, (__mmask16)gain, counts, ones);
                _mm512_storeu_si512(conflicts, _mm512_mask_sub_epi32(counts, (__mmask16)lose, counts, ones));
            }
        }
        return total;
    }
#endif
    /* They are few, so the words that hold any are listed first: a loop for each word mispredicts. */
    enum { BATCH = 16 };
    uint64_t pending[BATCH];
    int32_t places[BATCH];
    for (int32_t start = 0; start < words; start += BATCH) {
        int32_t count = 0;
        for (int32_t word = start; word < words && word < start + BATCH; word++) {
            pending[count] = rivals[word] & (left[word] ^ joined[word]);
            places[count] = word;
            count += pending[count] != 0;
        }
        for (int32_t turn = 0; turn < count; turn += pending[turn] == 0) {
            int32_t word = places[turn], bit = fap_lowest_bit(pending[turn]);
            int32_t change = 2 * (int32_t)(joined[word] >> bit & 1) - 1;
            conflicts[64 * word + bit] += change;
            total += change;
            pending[turn] &= pending[turn] - 1;
        }
    }
    return total;
}
