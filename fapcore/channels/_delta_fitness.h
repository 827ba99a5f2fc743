/* Counting with sets of transmitters as bits. The caller checks that the processor has AVX2. */
#ifndef FAP_DELTA_FITNESS_H
#define FAP_DELTA_FITNESS_H
#include "_platform.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define FAP_COUNTS_BITS __attribute__((target("popcnt")))
#define fap_bits_in(word) __builtin_popcountll(word)
#else
#define FAP_COUNTS_BITS
#define fap_bits_in(word) fap_count_bits(word)
#endif

FAP_COUNTS_BITS FAP_INLINE void fap_add_shared_words(
    const uint64_t *restrict set, const uint64_t *restrict rows, int32_t words, int32_t count,
    int32_t *restrict sums) {
    for (int32_t row = 0; row < count; row++, rows += words) {
        int32_t shared = 0;
        for (int32_t word = 0; word < words; word++) shared += fap_bits_in(set[word] & rows[word]);
        sums[row] += shared;
    }
}

/* Adds to each row's sum the bits that it shares with the set. A short set stays in registers. */
FAP_COUNTS_BITS static void fap_add_shared(const uint64_t *set, const uint64_t *rows, int32_t words,
                                           int32_t count, int32_t *sums) {
#define FAP_CASE(known) case known: fap_add_shared_words(set, rows, known, count, sums); break;
    switch (words) {
        FAP_CASE(1) FAP_CASE(2) FAP_CASE(3) FAP_CASE(4) FAP_CASE(5) FAP_CASE(6)
        default: fap_add_shared_words(set, rows, words, count, sums);
    }
#undef FAP_CASE
}
#endif
