/* Ordinal decoding of 32 chromosomes at once, one in each 16-bit lane of AVX-512. The caller checks
   that the processor has it.

   The items lie in buckets of 16, each a word with a bit for every item left. A step sweeps the
   buckets to find the one that holds its rank, and then finds the bit. */
#ifndef FAP_UNRANKING_ROWS_H
#define FAP_UNRANKING_ROWS_H
#include "_platform.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define FAP_TAG_BITS 6
#define FAP_MOST_BUCKETS ((1 << FAP_TAG_BITS) - 1)
#define FAP_MOST_ROW_RANKS (16 * FAP_MOST_BUCKETS) /* a count and a tag share 16 bits */
#define FAP_AVX512 __attribute__((target("avx512f,avx512bw")))
#define FAP_ALL(value) _mm512_set1_epi16((short)(value))

/* Transposes 16 by 16 entries of 32 bits, by four perfect shuffles. */
FAP_AVX512 FAP_INLINE void fap_transpose(__m512i *lines) {
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
        __m512i mixed[16];
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            mixed[2 * i] = _mm512_permutex2var_epi32(lines[i], low, lines[i + 8]);
            mixed[2 * i + 1] = _mm512_permutex2var_epi32(lines[i], high, lines[i + 8]);
        }
#pragma GCC unroll 16
        for (int i = 0; i < 16; i++) lines[i] = mixed[i];
    }
}

/* In each lane, the place of the set bit with this rank: first its byte, then its nibble. */
FAP_AVX512 FAP_INLINE __m512i fap_select_bits(__m512i word, __m512i rank) {
    const __m512i counts =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    /* For each nibble, the places of its set bits, lowest first, in two bits each. */
    const __m512i places = _mm512_broadcast_i32x4(_mm_setr_epi8(
        0, 0, 1, 0x04, 2, 0x08, 0x09, 0x24, 3, 0x0c, 0x0d, 0x34, 0x0e, 0x38, 0x39, (char)0xe4));
    const __m512i nibble = FAP_ALL(15);
    __m512i below = _mm512_add_epi16(
        _mm512_shuffle_epi8(counts, _mm512_and_si512(word, nibble)),
        _mm512_shuffle_epi8(counts, _mm512_and_si512(_mm512_srli_epi16(word, 4), nibble)));
    __mmask32 beyond = _mm512_cmpge_epu16_mask(rank, below);
    __m512i place = _mm512_maskz_mov_epi16(beyond, FAP_ALL(8));
    rank = _mm512_mask_sub_epi16(rank, beyond, rank, below);
    word = _mm512_mask_srli_epi16(word, beyond, word, 8);

    below = _mm512_shuffle_epi8(counts, _mm512_and_si512(word, nibble));
    beyond = _mm512_cmpge_epu16_mask(rank, below);
    place = _mm512_mask_add_epi16(place, beyond, place, FAP_ALL(4));
    rank = _mm512_mask_sub_epi16(rank, beyond, rank, below);
    word = _mm512_mask_srli_epi16(word, beyond, word, 4);

    __m512i listed = _mm512_shuffle_epi8(places, _mm512_and_si512(word, nibble));
    listed = _mm512_srlv_epi16(listed, _mm512_add_epi16(rank, rank));
    return _mm512_or_si512(place, _mm512_and_si512(listed, FAP_ALL(3)));
}

/* A bucket's key is the items left before it plus the steps done, over its number as a tag. So a
   step raises the keys up to its own bucket's, and leaves the others. */
typedef struct {
    __m512i key, left;
} FapBucket;

/* Rows start `stride` genes apart. Returns 0 if a rank is beyond the items left. */
FAP_AVX512 static int fap_unrank_rows(const int32_t *genes, int64_t stride, int32_t count,
                                      int32_t first, int32_t *const *outs) {
    const __m512i one = FAP_ALL(1 << FAP_TAG_BITS), tag = FAP_ALL(FAP_MOST_BUCKETS);
    const __m512i numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    FapBucket buckets[FAP_MOST_BUCKETS], *end = buckets + (count + 15) / 16;
    for (int at = 0; buckets + at < end; at++)
        buckets[at] = (FapBucket){FAP_ALL(16 * at << FAP_TAG_BITS | at), FAP_ALL(-1)};
    /* An item leaves its bucket only in the sweep after the next, which so need not wait for it. */
    __m512i done = tag, last_key = tag, last_bit = _mm512_setzero_si512();
    __m512i older_key = last_key, older_bit = last_bit;
    for (int start = 0; start < count; start += 16) {
        int steps = count - start < 16 ? count - start : 16;
        __mmask16 inside = (__mmask16)((1u << steps) - 1);
        __m512i lines[16], highest = _mm512_setzero_si512();
#pragma GCC unroll 16
        for (int pair = 0; pair < 16; pair++) {
            __m512i even = _mm512_maskz_loadu_epi32(inside, genes + 2 * pair * stride + start);
            __m512i odd = _mm512_maskz_loadu_epi32(inside, genes + (2 * pair + 1) * stride + start);
            highest = _mm512_max_epu32(highest, _mm512_max_epu32(even, odd));
            lines[pair] = _mm512_or_si512(even, _mm512_slli_epi32(odd, 16));
        }
        __m512i limits = _mm512_sub_epi32(_mm512_set1_epi32(count - start), numbers);
        if (_mm512_mask_cmpge_epu32_mask(inside, highest, limits)) return 0;
        fap_transpose(lines);
        for (int step = 0; step < steps; step++) {
            for (int row = 2 * step; row < 2 * step + 2; row++) { /* and the next call's genes */
                uintptr_t ahead = sizeof(int32_t) * 32 * (uintptr_t)stride;
                __builtin_prefetch(outs[row] + start + steps - 1);
                __builtin_prefetch((void *)((uintptr_t)(genes + row * stride + start) + ahead), 0, 2);
            }
            __m512i wanted = _mm512_add_epi16(_mm512_slli_epi16(lines[step], FAP_TAG_BITS), done);
            __m512i key = _mm512_setzero_si512(), word = key;
#pragma GCC unroll 4
            for (FapBucket *it = buckets; it < end; it++) {
                __m512i own = it->key, left = it->left;
                __mmask32 holds_older = _mm512_cmpeq_epi16_mask(own, older_key);
                left = _mm512_mask_sub_epi16(left, holds_older, left, older_bit);
                __mmask32 reached = _mm512_cmple_epu16_mask(own, wanted);
                /* Both are kept with `one` added: a masked sum is quicker than a masked copy. */
                key = _mm512_mask_add_epi16(key, reached, own, one);
                word = _mm512_mask_add_epi16(word, reached, left, one);
                it->key = _mm512_mask_add_epi16(own, reached, own, one);
                it->left = left;
            }
            __mmask32 raised = _mm512_cmple_epu16_mask(last_key, wanted);
            older_key = _mm512_mask_add_epi16(last_key, raised, last_key, one);
            older_bit = last_bit;
            last_key = key;
            word = _mm512_sub_epi16(word, one);
            word = _mm512_mask_sub_epi16(word, _mm512_cmpeq_epi16_mask(key, older_key), word, older_bit);
            __m512i excess = _mm512_sub_epi16(_mm512_add_epi16(wanted, one), key);
            __m512i place = fap_select_bits(word, _mm512_srli_epi16(excess, FAP_TAG_BITS));
            last_bit = _mm512_sllv_epi16(FAP_ALL(1), place);
            lines[step] = _mm512_or_si512(_mm512_slli_epi16(_mm512_and_si512(key, tag), 4), place);
            done = _mm512_add_epi16(done, one);
        }
        fap_transpose(lines);
        const __m512i shift = _mm512_set1_epi32(first);
#pragma GCC unroll 16
        for (int pair = 0; pair < 16; pair++) {
            __m512i even = _mm512_and_si512(lines[pair], _mm512_set1_epi32(0xffff));
            __m512i odd = _mm512_srli_epi32(lines[pair], 16);
            _mm512_mask_storeu_epi32(outs[2 * pair] + start, inside, _mm512_add_epi32(even, shift));
            _mm512_mask_storeu_epi32(outs[2 * pair + 1] + start, inside, _mm512_add_epi32(odd, shift));
        }
    }
    return 1;
}
#else
#define FAP_MOST_ROW_RANKS (-1)
#define fap_unrank_rows(genes, stride, count, first, outs) 0
#endif
#endif
