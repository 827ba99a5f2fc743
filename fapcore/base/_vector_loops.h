/* Plain loops that the compiler vectorises for TARGET. Every version gives the same results.
   "length & ~15" tells it that a padded row needs no scalar tail. */

TARGET static int32_t NAME(minimum)(const int32_t *row, int32_t length) {
    int32_t least = INT32_MAX;
    for (int32_t i = 0; i < (length & ~15); i++) least = row[i] < least ? row[i] : least;
    return least;
}

TARGET static void NAME(widen_range)(const int32_t *row, int32_t length, int32_t *least,
                                     int32_t *most) {
    int32_t low = *least, high = *most;
    for (int32_t i = 0; i < length; i++) {
        low = row[i] < low ? row[i] : low;
        high = row[i] > high ? row[i] : high;
    }
    *least = low;
    *most = high;
}

TARGET static int32_t NAME(pick_equal)(const int32_t *row, int32_t length, int32_t value,
                                       uint64_t random) {
    uint32_t step = (uint32_t)random | 1, ticket = (uint32_t)(random >> 32), least = UINT32_MAX;
    for (int32_t i = 0; i < (length & ~15); i++, ticket += step) {
        uint32_t key = (ticket & 0xfff00000u) | (uint32_t)i | -(uint32_t)(row[i] != value);
        least = key < least ? key : least;
    }
    return (int32_t)(least & 0xfffff);
}

TARGET FAP_INLINE void NAME(add_block)(int32_t *restrict row, const int32_t *restrict shape,
                                       int32_t weight) {
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++) row[i] += weight * shape[i];
}

TARGET static void NAME(move_profiles)(int32_t *table, int64_t stride, const int32_t *rows,
                                       const int32_t *reach, const int32_t *weights, int32_t count,
                                       const int32_t *shapes, const int32_t *shape_at,
                                       int32_t source, int32_t target) {
    for (int32_t arc = 0; arc < count; arc++) {
        int32_t *row = table + rows[arc] * stride - reach[arc] + 1;
        const int32_t *shape = shapes + shape_at[reach[arc]];
        int32_t weight = weights[arc], width = 2 * reach[arc] - 1;
        for (int32_t at = 0; at < width; at += 16) {
            NAME(add_block)(row + source + at, shape + at, -weight);
            NAME(add_block)(row + target + at, shape + at, weight);
        }
    }
}

TARGET FAP_INLINE void NAME(block_around)(uint64_t *restrict low, uint64_t *restrict high,
                                          const uint64_t *restrict masks, int64_t cells,
                                          int shift) {
    int back = 64 - shift - !shift; /* a mask's top bit is 0, so 63 does for 64 */
    for (int64_t i = 0; i < (cells & ~7); i++) {
        low[i] |= masks[i] << shift;
        high[i] |= masks[i] >> back;
    }
}

/* Each step of a plan waits for the one before, so several plans take turns. */
TARGET FAP_INLINE void NAME(assign_plans)(const int32_t *orders, int32_t count,
                                          const int32_t *cell_of, const uint64_t *masks,
                                          int64_t cells, uint64_t *blocked, int64_t words,
                                          int32_t *cursors, int32_t *plans, int64_t transmitters,
                                          int64_t side_by_side) {
    for (int32_t step = 0; step < count; step++) {
        int64_t cell[FAP_PLANS_SIDE_BY_SIDE], word[FAP_PLANS_SIDE_BY_SIDE], bit[FAP_PLANS_SIDE_BY_SIDE];
        /* All read before any writes, or each would wait to learn where the one before writes. */
#pragma GCC unroll 4
        for (int64_t plan = 0; plan < side_by_side; plan++) {
            cell[plan] = cell_of[orders[plan * count + step]];
            const uint64_t *column = blocked + plan * (words + 1) * cells + cell[plan];
            int64_t at = cursors[plan * cells + cell[plan]];
            at += !~column[at * cells];        /* mostly enough, and no branch */
            while (!~column[at * cells]) at++; /* the spare word at the end never fills */
            word[plan] = at;
            bit[plan] = at * 64 + fap_lowest_bit(~column[at * cells]);
        }
#pragma GCC unroll 4
        for (int64_t plan = 0; plan < side_by_side; plan++) {
            cursors[plan * cells + cell[plan]] = (int32_t)word[plan];
            if (word[plan] == words) continue;
            uint64_t *low = blocked + (plan * (words + 1) + ((bit[plan] - 31) >> 6)) * cells;
            NAME(block_around)(low, low + cells, masks + cell[plan] * cells, cells, (bit[plan] - 31) & 63);
            plans[plan * transmitters + orders[plan * count + step]] = (int32_t)bit[plan] - 64;
        }
    }
}

TARGET static void NAME(assign_dense)(const int32_t *order, int32_t count, const int32_t *cell_of,
                                      const uint64_t *masks, int32_t cells, uint64_t *blocked,
                                      int32_t words, int32_t *cursor, int32_t *plan) {
    NAME(assign_plans)(order, count, cell_of, masks, cells, blocked, words, cursor, plan, 0, 1);
}

TARGET static void NAME(assign_side_by_side)(const int32_t *orders, int32_t count,
                                             const int32_t *cell_of, const uint64_t *masks,
                                             int32_t cells, uint64_t *blocked, int32_t words,
                                             int32_t *cursors, int32_t *plans,
                                             int32_t transmitters) {
    /* A short row of known length needs no loop. */
#define FAP_ASSIGN(cells) \
    NAME(assign_plans)(orders, count, cell_of, masks, cells, blocked, words, cursors, plans, \
                       transmitters, FAP_PLANS_SIDE_BY_SIDE)
    switch (cells) {
        case 8: FAP_ASSIGN(8); break;
        case 16: FAP_ASSIGN(16); break;
        case 24: FAP_ASSIGN(24); break;
        case 32: FAP_ASSIGN(32); break;
        default: FAP_ASSIGN(cells);
    }
#undef FAP_ASSIGN
}

/* A child may be the parent whose genes it mostly gets. */
TARGET static void NAME(deal_genes)(const int32_t *mother, const int32_t *father, int32_t *one,
                                    int32_t *other, int32_t count, uint64_t coins) {
    int32_t gene = 0;
#ifdef FAP_HAS_AVX512
    for (; gene < count; gene += 16, coins >>= 16) {
        __mmask16 inside = (__mmask16)_bzhi_u32(0xffff, (uint32_t)(count - gene));
        __m512i mine = _mm512_maskz_loadu_epi32(inside, mother + gene);
        __m512i theirs = _mm512_maskz_loadu_epi32(inside, father + gene);
        __mmask16 crosswise = (__mmask16)coins;
        _mm512_mask_storeu_epi32(one + gene, inside, _mm512_mask_mov_epi32(mine, crosswise, theirs));
        _mm512_mask_storeu_epi32(other + gene, inside, _mm512_mask_mov_epi32(theirs, crosswise, mine));
    }
#elif defined(FAP_HAS_AVX2)
    const __m256i to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    for (; gene + 8 <= count; gene += 8, coins >>= 8) {
        __m256 signs = _mm256_castsi256_ps(_mm256_sllv_epi32(_mm256_set1_epi32((int)coins), to_sign));
        __m256 mine = _mm256_loadu_ps((const float *)(mother + gene));
        __m256 theirs = _mm256_loadu_ps((const float *)(father + gene));
        _mm256_storeu_ps((float *)(one + gene), _mm256_blendv_ps(mine, theirs, signs));
        _mm256_storeu_ps((float *)(other + gene), _mm256_blendv_ps(theirs, mine, signs));
    }
#endif
    for (; gene < count; gene++, coins >>= 1) {
        int32_t mine = mother[gene], theirs = father[gene];
        int32_t difference = (mine ^ theirs) & -(int32_t)(coins & 1);
        one[gene] = mine ^ difference;
        other[gene] = theirs ^ difference;
    }
}

#ifdef FAP_HAS_AVX2
/* Items are bits in 16 words. One comparison with the running counts finds the word that holds
   the wanted rank, and a bit deposit finds the item in it. */
TARGET static void NAME(unrank)(const int32_t *ranks, int32_t count, int32_t first, int32_t *out) {
    uint64_t left[16];
    uint16_t before[32] __attribute__((aligned(32)));
    for (int word = 0; word < 16; word++) {
        left[word] = ~(uint64_t)0;
        before[16 + word] = (uint16_t)(64 * word + 64);
    }
    before[15] = 0;
    __m256i counts = _mm256_load_si256((__m256i *)(before + 16));
    /* Two passes, so that the second one knows its addresses early. */
    uint8_t twice[1024], within[1024];
#pragma GCC unroll 4
    for (int32_t i = 0; i < count; i++) {
        __m256i later = _mm256_cmpgt_epi16(counts, _mm256_set1_epi16((int16_t)ranks[i]));
        uint32_t at = _tzcnt_u32((uint32_t)_mm256_movemask_epi8(later));
        twice[i] = (uint8_t)at;
        within[i] = (uint8_t)(ranks[i] - ((uint8_t *)(before + 15))[at]);
        counts = _mm256_add_epi16(counts, later);
        memcpy(before + 16, &counts, 32);
    }
#pragma GCC unroll 4
    for (int32_t i = 0; i < count; i++) {
        uint64_t *word = (uint64_t *)((char *)left + 4 * (size_t)twice[i]);
        uint64_t bit = _pdep_u64((uint64_t)1 << within[i], *word);
        *word ^= bit;
        within[i] = (uint8_t)_tzcnt_u64(bit);
    }
    for (int32_t i = 0; i < count; i++) out[i] = first + 32 * twice[i] + within[i];
}
#else
static void NAME(unrank)(const int32_t *ranks, int32_t count, int32_t first, int32_t *out) {
    uint16_t left[1024];
    for (int32_t i = 0; i < count; i++) left[i] = (uint16_t)i;
    for (int32_t i = 0; i < count; i++) {
        out[i] = first + left[ranks[i]];
        memmove(left + ranks[i], left + ranks[i] + 1, 2 * (size_t)(count - i - 1 - ranks[i]));
    }
}
#endif

TARGET static int32_t NAME(count_near)(const int32_t *plan, const int32_t *others,
                                       const int32_t *gaps, int32_t count, int32_t channel) {
    int32_t too_near = 0;
    for (int32_t i = 0; i < count; i++) {
        int32_t distance = plan[others[i]] - channel;
        too_near += (distance < 0 ? -distance : distance) < gaps[i];
    }
    return too_near;
}

#include "_vector_clique.h"
#include "_vector_costs.h"
#include "_vector_lists.h"
#include "_vector_sets.h"

static const FapLoops NAME(loops) = {
    NAME(minimum), NAME(pick_equal), NAME(move_profiles), NAME(assign_dense), NAME(unrank),
    NAME(colour_classes), NAME(finish_clique), NAME(shift_costs), NAME(convolve),
    NAME(least_sum), NAME(count_near), NAME(count_at_most), NAME(list_at_most),
    NAME(assign_side_by_side), NAME(deal_genes), NAME(widen_range), NAME(list_outside),
    NAME(sweep), NAME(trade_rivals), NAME(list_equal),
};
