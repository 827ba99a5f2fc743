/* Dinic's algorithm on a small graph, whose arcs with room are sets of bits. */
#ifndef FAP_FLOW_SETS_H
#define FAP_FLOW_SETS_H
#include "_platform.h"

#define FAP_FEW_WORDS 4
#define FAP_MOST_WORDS 16

typedef struct {
    int32_t words; /* of a set: FAP_FEW_WORDS or FAP_MOST_WORDS */
    int32_t depth; /* of the last layer before the sink */
    uint64_t *onward, *backward; /* by node, the heads and the tails of its arcs with room */
    uint64_t *layers;            /* by distance from the source */
    uint64_t open[FAP_MOST_WORDS], seen[FAP_MOST_WORDS]; /* the nodes that may be entered; were */
} FapFlowSets;

FAP_INLINE void fap_put_bit(uint64_t *set, int32_t place, uint64_t value) {
    set[place >> 6] = (set[place >> 6] & ~((uint64_t)1 << (place & 63))) | value << (place & 63);
}

FAP_INLINE void fap_mark_arc(FapFlowSets *it, int32_t tail, int32_t head, int has_room) {
    fap_put_bit(it->onward + tail * it->words, head, has_room);
    fap_put_bit(it->backward + head * it->words, tail, has_room);
}

FAP_INLINE int fap_layer_words(FapFlowSets *it, int32_t source, int64_t *visits, int words) {
    uint64_t seen[FAP_MOST_WORDS], *layer = it->layers;
    const uint64_t *last = it->backward + (source ^ 1) * words;
    for (int w = 0; w < words; w++) seen[w] = layer[w] = (uint64_t)(w == source >> 6) << (source & 63);
    for (it->depth = 0;; it->depth++, layer += words) {
        uint64_t next[FAP_MOST_WORDS] = {0}, arrives = 0, goes_on = 0;
        for (int w = 0; w < words; w++) arrives |= layer[w] & last[w];
        if (arrives) return 1;
        for (int at = 0; at < words; at++)
            for (uint64_t bits = layer[at]; bits; bits &= bits - 1, ++*visits) {
                const uint64_t *heads = it->onward + (64 * at + fap_lowest_bit(bits)) * words;
                for (int w = 0; w < words; w++) next[w] |= heads[w];
            }
        for (int w = 0; w < words; w++) {
            goes_on |= layer[words + w] = next[w] & it->open[w] & ~seen[w];
            seen[w] |= layer[words + w];
        }
        if (!goes_on) break;
    }
    for (int w = 0; w < words; w++) it->seen[w] = seen[w];
    return 0;
}

/* Whether the source reaches its opposite. If not, `seen` holds all that it reaches. */
static inline int fap_find_layers(FapFlowSets *it, int32_t source, int64_t *visits) {
    int64_t count = 1;
    int arrives = it->words == FAP_FEW_WORDS ? fap_layer_words(it, source, &count, FAP_FEW_WORDS)
                                             : fap_layer_words(it, source, &count, FAP_MOST_WORDS);
    *visits = count;
    return arrives;
}

FAP_INLINE int32_t fap_first_common(const uint64_t *one, const uint64_t *other, int words) {
    uint64_t any = 0;
    for (int w = 0; w < words; w++) any |= (uint64_t)((one[w] & other[w]) != 0) << w;
    if (!any) return -1;
    int w = fap_lowest_bit(any);
    return 64 * w + fap_lowest_bit(one[w] & other[w]);
}

/* A shortest path with room, as its nodes by depth up to the sink, which `path[depth + 1]` holds.
   It walks back from `path[from]`, and drops the dead ends from their layers. */
static inline int fap_find_path(FapFlowSets *it, int32_t *path, int32_t from) {
    int words = it->words;
    while (from > 0) {
        const uint64_t *tails = it->backward + path[from] * words, *layer = it->layers + (from - 1) * words;
        int32_t tail = words == FAP_FEW_WORDS ? fap_first_common(tails, layer, FAP_FEW_WORDS)
                                              : fap_first_common(tails, layer, FAP_MOST_WORDS);
        if (tail >= 0) path[--from] = tail;
        else if (from > it->depth) return 0;
        else fap_put_bit(it->layers + from * words, path[from], 0), from++;
    }
    return 1;
}
#endif
