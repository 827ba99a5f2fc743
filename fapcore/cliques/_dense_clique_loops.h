/* The dense clique search's loops, included once for each instruction set.
 * `words` is a constant wherever the sets are small, so that they live in registers. */

TARGET FAP_INLINE int32_t NAME(count)(const uint64_t *set, const int32_t words) {
    int32_t count = 0;
#ifdef FAP_HAS_BMI2
    EACH_WORD count += (int32_t)_mm_popcnt_u64(set[w]);
#else
    EACH_WORD count += fap_count_bits(set[w]);
#endif
    return count;
}

/* The lowest member, or -1. */
TARGET FAP_INLINE int32_t NAME(first)(const uint64_t *set, const int32_t words) {
    EACH_WORD if (set[w]) return 64 * w + fap_lowest_bit(set[w]);
    return -1;
}

/* The vertex's bit if it lies in this word. Indexing by the vertex would force a set into memory. */
TARGET FAP_INLINE uint64_t NAME(bit_in)(int32_t vertex, int32_t word) {
    return (uint64_t)(vertex >> 6 == word) << (vertex & 63);
}

/* The bits of `word` that `mask` selects, moved together. */
TARGET FAP_INLINE uint64_t NAME(extract)(uint64_t word, uint64_t mask) {
#ifdef FAP_HAS_BMI2
    return _pext_u64(word, mask);
#else
    uint64_t packed = 0;
    for (word &= mask; word; word &= word - 1)
        packed |= (uint64_t)1 << fap_count_bits(mask & ((word & (0 - word)) - 1));
    return packed;
#endif
}

/* Renumber the level's `count` candidates from 0, in a narrower matrix. */
TARGET FAP_INLINE void NAME(pack)(FapDenseSearch *search, FapLevel *level, int32_t count,
                                  const int32_t words) {
    const FapMatrix *from = level->matrix, *to = &search->packed[(count + 63) / 64];
    const int32_t width = to->words;
    uint64_t *restrict rows = to->apart, kept[FAP_MOST_WORDS];
    int32_t members[64 * FAP_PACKED_WORDS], listed = 0, shift = 0;
    EACH_WORD kept[w] = level->settled[w];
    EACH_WORD for (uint64_t bits = kept[w]; bits; bits &= bits - 1) {
        members[listed] = 64 * w + fap_lowest_bit(bits);
        to->nodes[listed] = from->nodes[members[listed]];
        listed++;
    }
    for (int32_t i = 0; i < count * width; i++) rows[i] = 0;
    EACH_WORD {
        const int32_t size = NAME(count)(&kept[w], 1), at = shift >> 6, offset = shift & 63;
        const uint64_t *column = from->apart + w;
        if (offset + size > 64) {
            for (int32_t i = 0; i < count; i++) {
                uint64_t bits = NAME(extract)(column[members[i] * words], kept[w]);
                rows[i * width + at] |= bits << offset;
                rows[i * width + at + 1] = bits >> (64 - offset);
            }
        } else if (size) {
            for (int32_t i = 0; i < count; i++)
                rows[i * width + at] |= NAME(extract)(column[members[i] * words], kept[w]) << offset;
        }
        shift += size;
    }
    for (int32_t w = 0; w < width; w++) level->settled[w] = ~(uint64_t)0;
    level->settled[width - 1] >>= 64 * width - count;
    level->matrix = to;
    search->work += count * words;
}

/* Take each candidate that excludes at most one other, or two that exclude each other:
 * some largest clique holds it. */
TARGET FAP_INLINE void NAME(reduce)(FapDenseSearch *search, FapLevel *level, const int32_t words) {
    const uint64_t *apart = level->matrix->apart;
    uint64_t *left = level->settled, rivals[FAP_MOST_WORDS];
    for (int32_t before = -1; before < level->size;) {
        before = level->size;
        for (int32_t at = 0; at < words; at++)
            for (uint64_t bits = left[at]; bits; bits &= (bits - 1) & left[at]) {
                const int32_t vertex = 64 * at + fap_lowest_bit(bits);
                EACH_WORD rivals[w] = left[w] & apart[vertex * words + w];
                const int32_t count = NAME(count)(rivals, words);
                search->work += 8 + 2 * words;
                if (count > 2) continue;
                if (count == 2) {
                    const uint64_t *row = apart + NAME(first)(rivals, words) * words;
                    uint64_t clash = 0;
                    EACH_WORD clash |= rivals[w] & row[w];
                    if (!clash) continue;
                }
                EACH_WORD left[w] &= ~rivals[w];
                left[at] &= ~((uint64_t)1 << (vertex & 63));
                search->chosen[level->size++] = level->matrix->nodes[vertex];
            }
    }
}

/* Move up to `colours` greedy independent sets from `left` into the classes. */
TARGET FAP_INLINE void NAME(colour)(const uint64_t *restrict apart, uint64_t *restrict left,
                                    uint64_t *restrict classes, int32_t colours,
                                    const int32_t words) {
    uint64_t open[FAP_MOST_WORDS], any = 1;
    for (; colours > 0 && any; colours--, classes += words) {
        any = 0;
        EACH_WORD classes[w] = open[w] = left[w];
#pragma GCC unroll 4
        EACH_WORD {
            while (open[w]) {
                const uint64_t *row = apart + (64 * w + fap_lowest_bit(open[w])) * words;
                left[w] ^= open[w] & (0 - open[w]);
                for (int32_t k = w; k < words; k++) open[k] &= row[k];
            }
            any |= left[w];
            classes[w] ^= left[w];
        }
    }
}

/* Unit propagation: true if no clique holds the vertex and a member of every usable class.
 * The classes that the argument needs are then marked as spent. */
TARGET FAP_INLINE int NAME(refute)(FapDenseSearch *search, const uint64_t *restrict apart,
                                   int32_t vertex, int32_t usable, const int32_t words) {
    const uint64_t *restrict classes = search->classes;
    uint64_t *restrict removed = search->removed, alive[FAP_MOST_WORDS], left[FAP_MOST_WORDS];
    int32_t *waiting = search->waiting, *units = search->units, *forced = search->forced;
    const int32_t *list = search->usable;
    int32_t steps = 0, colour;
    EACH_WORD alive[w] = ~apart[vertex * words + w];
    for (;; list = waiting) {
        int32_t kept = 0, found = 0;
        search->work += 20 + usable * (words + 1);
        for (int32_t i = 0; i < usable; i++) {
            colour = list[i];
            EACH_WORD left[w] = classes[colour * words + w] & alive[w];
            const int32_t count = NAME(count)(left, words);
            if (count == 0) goto conflict;
            waiting[kept] = units[found] = colour;
            kept += count > 1;
            found += count == 1;
        }
        if (!found) return 0;
        usable = kept;
        for (int32_t i = 0; i < found; i++) {
            colour = units[i];
            EACH_WORD left[w] = classes[colour * words + w] & alive[w];
            const int32_t only = NAME(first)(left, words);
            if (only < 0) goto conflict;
            EACH_WORD alive[w] ^= removed[steps * words + w] = alive[w] & apart[only * words + w];
            forced[steps++] = colour;
        }
    }
conflict:
    search->spent[colour] = 1;
    EACH_WORD left[w] = classes[colour * words + w];
    while (steps--) {
        uint64_t overlap = 0;
        EACH_WORD overlap |= left[w] & removed[steps * words + w];
        const int32_t is_needed = overlap != 0;
        search->spent[forced[steps]] |= is_needed;
        EACH_WORD left[w] |= classes[forced[steps] * words + w] & (0 - (uint64_t)is_needed);
    }
    return 1;
}

/* Split the candidates into settled ones and branches. True if there are branches.
 *
 * As many colour classes as the clique may still grow by are settled. So is a further independent
 * set if all its members are refuted: with the classes spent on that, it gives a clique no more
 * members than those classes could alone. Each class is spent on one such set only. */
TARGET FAP_INLINE int NAME(bound)(FapDenseSearch *search, FapLevel *level, const int32_t words) {
    const uint64_t *apart = level->matrix->apart;
    uint64_t left[FAP_MOST_WORDS], open[FAP_MOST_WORDS], branches[FAP_MOST_WORDS], any = 0;
    int32_t usable = search->best_size - level->size, vertex;
    EACH_WORD left[w] = level->settled[w], branches[w] = 0;
    search->work += NAME(count)(left, words) * (4 + words);
    NAME(colour)(apart, left, search->classes, usable, words);
    if (NAME(first)(left, words) < 0) return 0;
    for (int32_t i = 0; i < usable; i++) search->usable[i] = i, search->spent[i] = 0;
    do {
        EACH_WORD open[w] = left[w];
        while ((vertex = NAME(first)(open, words)) >= 0) {
            EACH_WORD left[w] ^= NAME(bit_in)(vertex, w);
            if (NAME(refute)(search, apart, vertex, usable, words)) {
                EACH_WORD open[w] &= apart[vertex * words + w];
            } else {
                EACH_WORD open[w] ^= NAME(bit_in)(vertex, w), branches[w] |= NAME(bit_in)(vertex, w);
            }
        }
        int32_t kept = 0;
        for (int32_t i = 0; i < usable; i++) {
            const int32_t colour = search->usable[kept] = search->usable[i];
            kept += !search->spent[colour];
        }
        usable = kept;
    } while (NAME(first)(left, words) >= 0);
    EACH_WORD level->settled[w] ^= branches[w], any |= level->branches[w] = branches[w];
    return any != 0;
}

/* Make the next level from the top one's first branch. True if it has to be bounded. */
TARGET FAP_INLINE int NAME(descend)(FapDenseSearch *search, FapLevel *parent, const int32_t words) {
    FapLevel *level = parent + 1;
    const FapMatrix *matrix = level->matrix = parent->matrix;
    const int32_t vertex = NAME(first)(parent->branches, words);
    search->work += 10 + words;
    if (vertex < 0) {
        search->depth--;
        return 0;
    }
    EACH_WORD level->settled[w] = parent->settled[w] & ~matrix->apart[vertex * words + w];
    parent->branches[vertex >> 6] ^= (uint64_t)1 << (vertex & 63);
    parent->settled[vertex >> 6] ^= (uint64_t)1 << (vertex & 63);
    search->chosen[parent->size] = matrix->nodes[vertex];
    level->size = parent->size + 1;
    search->branches++;
    if (search->reduces) NAME(reduce)(search, level, words);
    if (level->size > search->best_size) {
        search->best_size = level->size;
        for (int32_t i = 0; i < level->size; i++) search->best[i] = search->chosen[i];
    }
    const int32_t count = NAME(count)(level->settled, words), width = (count + 63) / 64;
    if (level->size + count <= search->best_size) return 0;
    if (width < words && width <= FAP_PACKED_WORDS) NAME(pack)(search, level, count, words);
    return 1;
}

#define BY_WIDTH(function, level) \
    switch ((level)->matrix->words) { \
        case 1: return NAME(function)(search, level, 1); \
        case 2: return NAME(function)(search, level, 2); \
        case 3: return NAME(function)(search, level, 3); \
        case 4: return NAME(function)(search, level, 4); \
        default: return NAME(function)(search, level, (level)->matrix->words); \
    }
TARGET static int NAME(descend_any)(FapDenseSearch *search, FapLevel *top) { BY_WIDTH(descend, top) }
TARGET static int NAME(bound_any)(FapDenseSearch *search, FapLevel *next) { BY_WIDTH(bound, next) }
#undef BY_WIDTH

TARGET static void NAME(search_until)(FapDenseSearch *search, int64_t until) {
    while (search->depth >= 0 && search->work < until) {
        FapLevel *top = search->levels + search->depth;
        if (NAME(descend_any)(search, top) && NAME(bound_any)(search, top + 1)) search->depth++;
    }
}
