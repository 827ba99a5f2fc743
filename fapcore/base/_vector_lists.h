/* Loops that find places in a row, included once for each instruction set. */

TARGET static int32_t NAME(count_at_most)(const int32_t *row, const int32_t *extra, int32_t length,
                                          int32_t limit) {
    int32_t count = 0;
    for (int32_t i = 0; i < (length & ~15); i++) count += row[i] + extra[i] <= limit;
    return count;
}

TARGET static int32_t NAME(list_at_most)(const int32_t *row, const int32_t *extra, int32_t length,
                                         int32_t limit, int32_t *out) {
    int32_t count = 0;
#ifdef FAP_HAS_AVX2
    for (int32_t start = 0; start < length; start += 64) {
        uint64_t found = 0;
        for (int32_t i = start; i < length && i < start + 64; i += 8) {
            __m256i sums = _mm256_add_epi32(_mm256_loadu_si256((const __m256i *)(row + i)),
                                            _mm256_loadu_si256((const __m256i *)(extra + i)));
            __m256i within = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit + 1), sums);
            found |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(within)) << (i - start);
        }
        for (; found; found &= found - 1) out[count++] = start + fap_lowest_bit(found);
    }
#else
    for (int32_t i = 0; i < length; i++) {
        out[count] = i;
        count += row[i] + extra[i] <= limit;
    }
#endif
    return count;
}

#ifdef FAP_HAS_AVX512
TARGET FAP_INLINE __mmask16 NAME(lanes_within)(int32_t left) {
    return left >= 16 ? 0xffff : (__mmask16)((1u << left) - 1);
}

/* It writes 16 places, whatever it finds. */
TARGET FAP_INLINE int32_t NAME(list_lanes)(__mmask16 found, int32_t start, int32_t *out) {
    __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m512i places = _mm512_add_epi32(lanes, _mm512_set1_epi32(start));
    _mm512_storeu_si512(out, _mm512_maskz_compress_epi32(found, places));
    return __builtin_popcount(found);
}
#endif

TARGET static int32_t NAME(list_equal)(const int32_t *row, int32_t length, int32_t value,
                                       int32_t *out) {
    int32_t count = 0, start = 0;
#ifdef FAP_HAS_AVX512
    for (; start < length; start += 16) {
        __mmask16 inside = NAME(lanes_within)(length - start);
        __m512i entries = _mm512_maskz_loadu_epi32(inside, row + start);
        __mmask16 same = _mm512_mask_cmpeq_epi32_mask(inside, entries, _mm512_set1_epi32(value));
        count += NAME(list_lanes)(same, start, out + count);
    }
#elif defined(FAP_HAS_AVX2)
    while (start + 8 <= length) {
        uint64_t found = 0;
        int32_t first = start;
        for (; start + 8 <= length && start < first + 64; start += 8) {
            __m256i entries = _mm256_loadu_si256((const __m256i *)(row + start));
            __m256i same = _mm256_cmpeq_epi32(entries, _mm256_set1_epi32(value));
            found |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(same)) << (start - first);
        }
        for (; found; found &= found - 1) out[count++] = first + fap_lowest_bit(found);
    }
#endif
    for (; start < length; start++) {
        out[count] = start;
        count += row[start] == value;
    }
    return count;
}

TARGET static int32_t NAME(list_outside)(const int32_t *row, const int32_t *low, const int32_t *high,
                                         int32_t length, int32_t *out) {
    int32_t count = 0, start = 0;
#ifdef FAP_HAS_AVX512
    for (; start < length; start += 16) {
        __mmask16 inside = NAME(lanes_within)(length - start);
        __m512i entries = _mm512_maskz_loadu_epi32(inside, row + start);
        __mmask16 below = _mm512_cmplt_epi32_mask(entries, _mm512_maskz_loadu_epi32(inside, low + start));
        __mmask16 above = _mm512_cmpgt_epi32_mask(entries, _mm512_maskz_loadu_epi32(inside, high + start));
        count += NAME(list_lanes)(below | above, start, out + count);
    }
#elif defined(FAP_HAS_AVX2)
    while (start + 8 <= length) {
        uint64_t found = 0;
        int32_t first = start;
        for (; start + 8 <= length && start < first + 64; start += 8) {
            __m256i entries = _mm256_loadu_si256((const __m256i *)(row + start));
            __m256i outside = _mm256_or_si256(
                _mm256_cmpgt_epi32(_mm256_loadu_si256((const __m256i *)(low + start)), entries),
                _mm256_cmpgt_epi32(entries, _mm256_loadu_si256((const __m256i *)(high + start))));
            found |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(outside)) << (start - first);
        }
        for (; found; found &= found - 1) out[count++] = first + fap_lowest_bit(found);
    }
#endif
    for (; start < length; start++) {
        out[count] = start;
        count += (row[start] < low[start]) | (row[start] > high[start]);
    }
    return count;
}
