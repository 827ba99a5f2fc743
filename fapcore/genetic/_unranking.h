/* Ordinal decoding with AVX2. The caller checks that the processor has it.

   A gene's item is its rank, raised by one for each earlier gene, last first, that is not above
   it. No gene waits for another, but the work is quadratic. So genes go back only to the start of
   their block, which gives their places in the list of the items left there. */
#ifndef FAP_UNRANKING_H
#define FAP_UNRANKING_H
#include "_platform.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define FAP_MOST_RANKS 1024
#define FAP_BLOCK 64 /* longer blocks compare more, shorter ones close the list's gaps more often */
#define FAP_TAIL 128 /* the last block, whose ranks fit bytes */
#define FAP_AVX2 __attribute__((target("avx2,popcnt")))
#define FAP_LOAD(from) _mm256_loadu_si256((const __m256i *)(from))
#define FAP_STORE(to, value) _mm256_storeu_si256((__m256i *)(to), value)

/* For each set of eight 16-bit entries, the shuffle that moves them to the front. */
static uint8_t fap_keeping[256][16] __attribute__((aligned(16)));

static void fap_prepare_unranking(void) {
    for (int kept = 0; kept < 256; kept++)
        for (int byte = 0, filled = 0; byte < 16; byte++)
            if (kept >> byte / 2 & 1) fap_keeping[kept][filled++] = (uint8_t)byte;
}

/* The places, from 1, of two blocks of genes. One window of earlier ranks slides back for all the
   vectors of a block, and each joins once it has been passed. */
FAP_AVX2 FAP_INLINE void fap_place_blocks(const int32_t *genes, uint16_t *places) {
    enum { LANES = 16, VECTORS = FAP_BLOCK / LANES };
    int16_t ranks[2][LANES + FAP_BLOCK] __attribute__((aligned(32)));
    __m256i items[2][VECTORS];
    for (int b = 0; b < 2; b++) {
        FAP_STORE(ranks[b], _mm256_set1_epi16(INT16_MAX)); /* these raise nothing */
        for (int v = 0; v < VECTORS; v++, genes += LANES) {
            __m256i mixed = _mm256_packs_epi32(FAP_LOAD(genes), FAP_LOAD(genes + 8));
            __m256i own = _mm256_permute4x64_epi64(mixed, _MM_SHUFFLE(3, 1, 2, 0));
            FAP_STORE(ranks[b] + LANES * (v + 1), own);
            items[b][v] = _mm256_add_epi16(own, _mm256_set1_epi16(1));
        }
    }
#pragma GCC unroll 4
    for (int joined = VECTORS - 1; joined >= 0; joined--)
#pragma GCC unroll 4
        for (int lane = LANES - 1; lane >= 0; lane--)
            for (int b = 0; b < 2; b++) {
                __m256i earlier = FAP_LOAD(ranks[b] + LANES * joined + lane);
                for (int v = joined; v < VECTORS; v++)
                    items[b][v] =
                        _mm256_sub_epi16(items[b][v], _mm256_cmpgt_epi16(items[b][v], earlier));
            }
    for (int b = 0; b < 2; b++)
        for (int v = 0; v < VECTORS; v++) FAP_STORE(places + FAP_BLOCK * b + LANES * v, items[b][v]);
}

/* The same for the last block, with places from 0. Ranks are stored less one, as the test is >. */
FAP_AVX2 FAP_INLINE void fap_place_tail(const int32_t *genes, int count, uint8_t *places) {
    enum { LANES = 32, VECTORS = FAP_TAIL / LANES };
    int8_t ranks[LANES + FAP_TAIL] __attribute__((aligned(32)));
    __m256i items[VECTORS];
    for (int v = 0; v <= VECTORS; v++) FAP_STORE(ranks + LANES * v, _mm256_set1_epi8(INT8_MAX));
    for (int i = 0; i < count; i++) ranks[LANES + i] = (int8_t)(genes[i] - 1);
    for (int v = 0; v < VECTORS; v++)
        items[v] = _mm256_add_epi8(FAP_LOAD(ranks + LANES * (v + 1)), _mm256_set1_epi8(1));
#pragma GCC unroll 4
    for (int joined = VECTORS - 1; joined >= 0; joined--) {
        if (LANES * joined >= count) continue;
#pragma GCC unroll 4
        for (int lane = LANES - 1; lane >= 0; lane--) {
            __m256i earlier = FAP_LOAD(ranks + LANES * joined + lane);
            for (int v = joined; v < VECTORS; v++)
                items[v] = _mm256_sub_epi8(items[v], _mm256_cmpgt_epi8(items[v], earlier));
        }
    }
    for (int v = 0; v < VECTORS; v++) FAP_STORE(places + LANES * v, items[v]);
}

/* Drops the negative entries. It reads and writes up to seven entries beyond the count. */
FAP_AVX2 FAP_INLINE void fap_close_gaps(int16_t *left, int count) {
    int16_t *end = left;
#pragma GCC unroll 2
    for (int start = 0; start < count; start += 8) {
        __m128i eight = _mm_loadu_si128((const __m128i *)(left + start));
        unsigned kept = ~_mm_movemask_epi8(_mm_packs_epi16(eight, eight)) & 255;
        __m128i shuffle = _mm_load_si128((const __m128i *)fap_keeping[kept]);
        _mm_storeu_si128((__m128i *)end, _mm_shuffle_epi8(eight, shuffle));
        end += __builtin_popcount(kept);
    }
}

FAP_AVX2 static void fap_unrank_blocks(const int32_t *genes, int32_t count, int32_t first,
                                       int32_t *out) {
    int16_t left[FAP_MOST_RANKS] __attribute__((aligned(32)));
    uint16_t places[FAP_MOST_RANKS];
    uint8_t last[FAP_TAIL];
    int head = count > FAP_TAIL ? count - FAP_TAIL : 0;
    fap_place_tail(genes + head, count - head, last);
    if (!head) {
        for (int i = 0; i < count; i++) out[i] = first + last[i];
        return;
    }
    /* The last pair of blocks may run on into the tail, and those places go unused. */
    for (int start = 0; start < head; start += 2 * FAP_BLOCK)
        fap_place_blocks(genes + start, places + start);
    for (int16_t i = 0; i < (int16_t)((count + 15) & ~15); i++) left[i] = i;
    for (int start = 0; start < head; start += FAP_BLOCK) {
        int end = start + FAP_BLOCK < head ? start + FAP_BLOCK : head;
#pragma GCC unroll 8
        for (int i = start; i < end; i++) {
            int16_t *item = left + places[i] - 1;
            out[i] = first + *item;
            *item = -1;
        }
        fap_close_gaps(left, count - start);
    }
#pragma GCC unroll 8
    for (int i = 0; i < FAP_TAIL; i++) out[head + i] = first + left[last[i]];
}

FAP_AVX2 static int fap_exceeds(const int32_t *genes, const int32_t *limits, int32_t count) {
    uint32_t signs = 0;
#pragma GCC unroll 4
    for (int32_t i = 0; i < count; i++) signs |= genes[i] | ~((uint32_t)genes[i] - limits[i]);
    return signs >> 31;
}
#else
#define FAP_MOST_RANKS (-1)
#define fap_exceeds(genes, limits, count) 0
#define fap_prepare_unranking() ((void)0)
#define fap_unrank_blocks(genes, count, first, out) ((void)0)
#endif
#endif
