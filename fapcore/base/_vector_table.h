/* The loops that exist once for each instruction set. vector.pxd describes them. */
#ifndef FAP_VECTOR_TABLE_H
#define FAP_VECTOR_TABLE_H
#include <stdint.h>

#define FAP_PLANS_SIDE_BY_SIDE 4
#define FAP_BLOCK_WORDS 4

typedef struct { /* one direction of a binary cost; vector.pxd describes the fields */
    int64_t row, length, tail, head, low, width, cost;
} FapTerm;

typedef struct { /* a clique search among at most 64 vertices */
    uint64_t apart[65], clique; /* the last row is read once a set has run out */
    int64_t branches;
    int32_t size;
} FapSmallSearch;

typedef struct { /* some of those vertices by rising colour, from place 1; place 0 has colour 0 */
    uint64_t candidates;
    int32_t count;
    uint8_t vertices[65], colours[65];
} FapColoured;

typedef struct {
    int32_t (*minimum)(const int32_t *, int32_t);
    int32_t (*pick_equal)(const int32_t *, int32_t, int32_t, uint64_t);
    void (*move_profiles)(int32_t *, int64_t, const int32_t *, const int32_t *, const int32_t *,
                          int32_t, const int32_t *, const int32_t *, int32_t, int32_t);
    void (*assign_dense)(const int32_t *, int32_t, const int32_t *, const uint64_t *, int32_t,
                         uint64_t *, int32_t, int32_t *, int32_t *);
    void (*unrank)(const int32_t *, int32_t, int32_t, int32_t *);
    int32_t (*colour_classes)(const uint64_t *, int32_t, const uint64_t *, int64_t, uint64_t *,
                              int32_t *, int64_t *);
    int32_t (*finish_clique)(const uint64_t *, int32_t, const uint64_t *, int64_t, int32_t *,
                             int64_t *);
    void (*shift_costs)(int64_t *, const FapTerm *, int32_t, const int64_t *, int32_t, int32_t);
    void (*convolve)(int64_t *, int64_t *, const FapTerm *, int32_t, const int64_t *,
                     const int64_t *, int32_t, int32_t);
    int64_t (*least_sum)(const int64_t *, const int64_t *, int32_t);
    int32_t (*count_near)(const int32_t *, const int32_t *, const int32_t *, int32_t, int32_t);
    int32_t (*count_at_most)(const int32_t *, const int32_t *, int32_t, int32_t);
    int32_t (*list_at_most)(const int32_t *, const int32_t *, int32_t, int32_t, int32_t *);
    void (*assign_side_by_side)(const int32_t *, int32_t, const int32_t *, const uint64_t *,
                                int32_t, uint64_t *, int32_t, int32_t *, int32_t *, int32_t);
    void (*deal_genes)(const int32_t *, const int32_t *, int32_t *, int32_t *, int32_t, uint64_t);
    void (*widen_range)(const int32_t *, int32_t, int32_t *, int32_t *);
    int32_t (*list_outside)(const int32_t *, const int32_t *, const int32_t *, int32_t, int32_t *);
    void (*sweep)(const int32_t *, const int32_t *, int32_t, int32_t, const uint64_t *,
                  const uint64_t *, uint64_t *, uint64_t *, int32_t);
    int32_t (*trade_rivals)(const uint64_t *, const uint64_t *, const uint64_t *, int32_t, int32_t *);
    int32_t (*list_equal)(const int32_t *, int32_t, int32_t, int32_t *);
} FapLoops;
#endif
