/* The loops that exist once for each instruction set. vector.pxd describes them. */
#ifndef FAP_VECTOR_TABLE_H
#define FAP_VECTOR_TABLE_H
#include <stdint.h>

typedef struct { /* a clique search among at most 64 vertices */
    uint64_t apart[64], clique;
    int64_t branches;
    int32_t size;
} FapSmallSearch;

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
} FapLoops;
#endif
