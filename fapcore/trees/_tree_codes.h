/* Decoding and repair of small trees with AVX2. The caller checks that the processor has it. */
#ifndef FAP_TREE_CODES_H
#define FAP_TREE_CODES_H
#include "_platform.h"

#define FAP_BYTE_NODES 128 /* a byte shuffle takes indices of seven bits */

/* A determinant chromosome with a byte for each node. */
typedef struct {
    uint8_t parent[FAP_BYTE_NODES];
    uint8_t label[FAP_BYTE_NODES];       /* the same for nodes that are connected */
    uint64_t marks[FAP_BYTE_NODES / 64]; /* the nodes that need mending */
} FapForest;

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define FAP_AVX2 __attribute__((target("avx2")))
#define FAP_LANE_NODES 256 /* limits the words of a set of leaves to what the registers hold */
#define FAP_LOAD(from) _mm256_loadu_si256((const __m256i *)(from))
#define FAP_STORE(to, value) _mm256_storeu_si256((__m256i *)(to), value)

FAP_AVX2 FAP_INLINE void fap_transpose(__m256i *rows) {
    __m256i pairs[8], fours[8];
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_epi32(rows[i], rows[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_epi32(rows[i], rows[i + 1]);
    }
    for (int i = 0; i < 8; i += 4)
        for (int j = 0; j < 2; j++) {
            fours[i + 2 * j] = _mm256_unpacklo_epi64(pairs[i + j], pairs[i + j + 2]);
            fours[i + 2 * j + 1] = _mm256_unpackhi_epi64(pairs[i + j], pairs[i + j + 2]);
        }
    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x20);
        rows[i + 4] = _mm256_permute2x128_si256(fours[i], fours[i + 4], 0x31);
    }
}

/* Removes the lowest member of each lane's set, and returns it. */
FAP_AVX2 FAP_INLINE __m256i fap_take_lowest(__m256i *set, int words) {
    __m256i zero = _mm256_setzero_si256(), borrow = _mm256_set1_epi32(-1), bit = zero, word = zero;
    for (int w = 0; w < words; w++) {
        __m256i less = _mm256_add_epi32(set[w], borrow);
        bit = _mm256_or_si256(bit, _mm256_andnot_si256(less, set[w]));
        borrow = _mm256_and_si256(borrow, _mm256_cmpeq_epi32(set[w], zero));
        if (w + 1 < words) word = _mm256_sub_epi32(word, borrow);
        set[w] = _mm256_and_si256(set[w], less);
    }
    /* The bit's place is its exponent as a float. The first shift drops the sign of bit 31. */
    __m256i real = _mm256_castps_si256(_mm256_cvtepi32_ps(bit));
    __m256i exponent = _mm256_srli_epi32(_mm256_add_epi32(real, real), 24);
    __m256i place = _mm256_sub_epi32(exponent, _mm256_set1_epi32(127));
    return _mm256_add_epi32(place, _mm256_slli_epi32(word, 5));
}

/* Eight Prüfer chromosomes, one in each lane. A last block of genes overlaps the one before. */
FAP_AVX2 FAP_INLINE void fap_decode_eight(const int32_t *genes, int length, int32_t *out,
                                          int words) {
    __m256i column[FAP_LANE_NODES], leaves[FAP_LANE_NODES / 32], block[8];
    __m256i freed[FAP_LANE_NODES]; /* a gene's node if no later gene names it, or else -1 */
    int stride = 2 * (length + 1);
    for (int next = 0; next < length; next += 8) {
        int start = next + 8 > length ? length - 8 : next;
        for (int i = 0; i < 8; i++) block[i] = FAP_LOAD(genes + i * length + start);
        fap_transpose(block);
        for (int i = 0; i < 8; i++) column[start + i] = block[i];
    }
    /* A shift beyond the word gives no bit. */
#define FAP_BIT(node, w) \
    _mm256_sllv_epi32(_mm256_set1_epi32(1), _mm256_sub_epi32(node, _mm256_set1_epi32(32 * (w))))
    for (int w = 0; w < words; w++) leaves[w] = _mm256_set1_epi32(-1);
    for (int gene = length - 1; gene >= 0; gene--) {
        __m256i node = column[gene], unseen = _mm256_setzero_si256();
        for (int w = 0; w < words; w++) {
            __m256i bit = FAP_BIT(node, w);
            unseen = _mm256_or_si256(unseen, _mm256_and_si256(bit, leaves[w]));
            leaves[w] = _mm256_andnot_si256(bit, leaves[w]);
        }
        freed[gene] = _mm256_or_si256(node, _mm256_cmpeq_epi32(unseen, _mm256_setzero_si256()));
    }
    for (int gene = 0; gene < length; gene++) {
        column[gene] = fap_take_lowest(leaves, words);
        for (int w = 0; w < words; w++)
            leaves[w] = _mm256_or_si256(leaves[w], FAP_BIT(freed[gene], w));
    }
#undef FAP_BIT
    for (int next = 0; next < length; next += 8) {
        int start = next + 8 > length ? length - 8 : next;
        for (int i = 0; i < 8; i++) block[i] = column[start + i];
        fap_transpose(block);
        for (int i = 0; i < 8; i++) {
            __m256i nodes = FAP_LOAD(genes + i * length + start);
            __m256i low = _mm256_unpacklo_epi32(block[i], nodes);
            __m256i high = _mm256_unpackhi_epi32(block[i], nodes);
            FAP_STORE(out + i * stride + 2 * start, _mm256_permute2x128_si256(low, high, 0x20));
            FAP_STORE(out + i * stride + 2 * start + 8, _mm256_permute2x128_si256(low, high, 0x31));
        }
    }
    int32_t last[8];
    FAP_STORE(last, fap_take_lowest(leaves, words));
    for (int i = 0; i < 8; i++) {
        out[i * stride + 2 * length] = last[i];
        out[i * stride + 2 * length + 1] = length + 1;
    }
}

/* Decodes as many of the first rows as suit the lanes, and returns their number. */
FAP_AVX2 static inline int32_t fap_decode_lanes(const int32_t *genes, int32_t rows, int32_t length,
                                                int32_t *out) {
    int32_t row = 0, nodes = length + 2;
    if (length < 8 || nodes > FAP_LANE_NODES) return 0;
    for (; rows - row >= 8; row += 8, genes += 8 * length, out += 16 * (length + 1)) {
        if (nodes <= 64) fap_decode_eight(genes, length, out, 2);
        else if (nodes <= 96) fap_decode_eight(genes, length, out, 3);
        else if (nodes <= 128) fap_decode_eight(genes, length, out, 4);
        else fap_decode_eight(genes, length, out, 8);
    }
    return row;
}

static inline int fap_fits_bytes(int32_t nodes) { return 16 < nodes && nodes <= FAP_BYTE_NODES; }

/* Marks the nodes that an array of bytes maps to themselves, apart from the root. */
FAP_AVX2 FAP_INLINE void fap_mark_fixed(FapForest *forest, const uint8_t *map, int32_t nodes) {
    __m256i own = _mm256_setr_epi64x(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110,
                                     0x1f1e1d1c1b1a1918);
    uint64_t marks[2] = {0, 0};
    for (int v = 0; v < FAP_BYTE_NODES / 32 && 32 * v < nodes; v++) {
        uint32_t same = _mm256_movemask_epi8(_mm256_cmpeq_epi8(FAP_LOAD(map + 32 * v), own));
        marks[v / 2] |= (uint64_t)same << 32 * (v % 2);
        own = _mm256_add_epi8(own, _mm256_set1_epi8(32));
    }
    forest->marks[0] = marks[0] & ~(uint64_t)1;
    forest->marks[1] = marks[1];
}

/* Fills a forest that began as zeros, marks its self-loops, and says if the root has a child. */
FAP_AVX2 static inline int fap_read_forest(FapForest *forest, const int32_t *genes, int32_t nodes) {
    __m128i least = _mm_set1_epi8(-1);
    for (int next = 1; next < nodes; next += 16) {
        int start = next + 16 > nodes ? nodes - 16 : next;
        __m256i words = _mm256_packs_epi32(FAP_LOAD(genes + start - 1), FAP_LOAD(genes + start + 7));
        __m128i mixed =
            _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
        __m128i bytes = _mm_shuffle_epi32(mixed, _MM_SHUFFLE(3, 1, 2, 0));
        _mm_storeu_si128((__m128i *)(forest->parent + start), bytes);
        least = _mm_min_epu8(least, bytes);
    }
    fap_mark_fixed(forest, forest->parent, nodes);
    return _mm_movemask_epi8(_mm_cmpeq_epi8(least, _mm_setzero_si128())) != 0;
}

/* out = table[index], over so many parts of 16 bytes. An index below a part shuffles to zero, so
   the differences between successive parts add up to the entry. */
FAP_AVX2 FAP_INLINE void fap_look_up(const __m256i *table, const __m256i *index, __m256i *out,
                                     int parts) {
    __m256i before = _mm256_setzero_si256();
    for (int v = 0; 2 * v < parts; v++) out[v] = before;
#pragma GCC unroll 8
    for (int p = 0; p < parts; p++) {
        __m256i part = p % 2 ? _mm256_permute2x128_si256(table[p / 2], table[p / 2], 0x11)
                             : _mm256_permute2x128_si256(table[p / 2], table[p / 2], 0x00);
        __m256i change = _mm256_xor_si256(part, before);
        for (int v = 0; 2 * v < parts; v++) {
            __m256i within = _mm256_sub_epi8(index[v], _mm256_set1_epi8((char)(16 * p)));
            out[v] = _mm256_xor_si256(out[v], _mm256_shuffle_epi8(change, within));
        }
        before = part;
    }
}

/* Pointer doubling: `jump` ends on the cycle, and `top` is the highest node on the way there. */
FAP_AVX2 FAP_INLINE void fap_double_pointers(FapForest *forest, int32_t nodes, int parts) {
    __m256i jump[4], top[4], onward[4], later[4];
    for (int v = 0; 2 * v < parts; v++) jump[v] = top[v] = FAP_LOAD(forest->parent + 32 * v);
    for (int steps = 1; steps < nodes; steps *= 2) {
        fap_look_up(jump, jump, onward, parts);
        fap_look_up(top, jump, later, parts);
        for (int v = 0; 2 * v < parts; v++) {
            jump[v] = onward[v];
            top[v] = _mm256_max_epu8(top[v], later[v]);
        }
    }
    fap_look_up(top, jump, later, parts);
    for (int v = 0; 2 * v < parts; v++) FAP_STORE(forest->label + 32 * v, later[v]);
}

/* The same where one instruction looks up 64 bytes in all 128. */
__attribute__((target("avx512f,avx512bw,avx512vbmi"))) static inline void fap_double_pointers_wide(
    FapForest *forest, int32_t nodes) {
    __m512i jump[2], top[2], onward[2], later[2];
    for (int v = 0; v < 2; v++) jump[v] = top[v] = _mm512_loadu_si512(forest->parent + 64 * v);
    for (int steps = 1; steps < nodes; steps *= 2) {
        for (int v = 0; v < 2; v++) {
            onward[v] = _mm512_permutex2var_epi8(jump[0], jump[v], jump[1]);
            later[v] = _mm512_permutex2var_epi8(top[0], jump[v], top[1]);
        }
        for (int v = 0; v < 2; v++) {
            jump[v] = onward[v];
            top[v] = _mm512_max_epu8(top[v], later[v]);
        }
    }
    for (int v = 0; v < 2; v++)
        _mm512_storeu_si512(forest->label + 64 * v, _mm512_permutex2var_epi8(top[0], jump[v], top[1]));
}

static inline int fap_has_wide_look_up(void) { return __builtin_cpu_supports("avx512vbmi") != 0; }

/* Labels each node with the highest node of the cycle that it leads to, and marks those. */
FAP_AVX2 static inline void fap_label_forest(FapForest *forest, int32_t nodes, int is_wide) {
    if (is_wide) fap_double_pointers_wide(forest, nodes);
    else if (nodes <= 32) fap_double_pointers(forest, nodes, 2);
    else if (nodes <= 64) fap_double_pointers(forest, nodes, 4);
    else if (nodes <= 80) fap_double_pointers(forest, nodes, 5);
    else if (nodes <= 96) fap_double_pointers(forest, nodes, 6);
    else fap_double_pointers(forest, nodes, 8);
    fap_mark_fixed(forest, forest->label, nodes);
}

FAP_AVX2 static inline void fap_join_labels(FapForest *forest, int32_t one, int32_t other) {
    __m256i old = _mm256_set1_epi8((char)forest->label[one]);
    __m256i joint = _mm256_set1_epi8((char)forest->label[other]);
    for (int start = 0; start < FAP_BYTE_NODES; start += 32) {
        __m256i labels = FAP_LOAD(forest->label + start);
        FAP_STORE(forest->label + start,
                  _mm256_blendv_epi8(labels, joint, _mm256_cmpeq_epi8(labels, old)));
    }
}
#else
#define fap_decode_lanes(genes, rows, length, out) 0
#define fap_fits_bytes(nodes) 0
#define fap_read_forest(forest, genes, nodes) 0
#define fap_has_wide_look_up() 0
#define fap_label_forest(forest, nodes, is_wide) ((void)0)
#define fap_join_labels(forest, one, other) ((void)0)
#endif
#endif
