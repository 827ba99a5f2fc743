/* The state of the dense clique search, and its loops compiled for each instruction set. */
#ifndef FAP_DENSE_CLIQUE_H
#define FAP_DENSE_CLIQUE_H
#include "_platform.h"

#define FAP_MOST_WORDS 64
#define FAP_PACKED_WORDS 8 /* candidates that fit so many words get a matrix of their own */

typedef struct {
    uint64_t *apart; /* each vertex's row of the others that it has no edge to */
    int32_t *nodes;  /* the node behind each vertex */
    int32_t words;
} FapMatrix;

typedef struct {
    const FapMatrix *matrix;
    int32_t size;                      /* of the clique so far */
    uint64_t settled[FAP_MOST_WORDS];  /* candidates that cannot beat the best among themselves */
    uint64_t branches[FAP_MOST_WORDS]; /* the other candidates */
} FapLevel;

typedef struct {
    /* By width. Widths only fall along a path, so one of each will do. */
    FapMatrix packed[FAP_PACKED_WORDS + 1];
    FapLevel *levels;
    int32_t depth, best_size, reduces;
    int32_t *chosen, *best;
    int64_t branches, work;
    uint64_t *classes, *removed; /* rows: the colour classes, and what each forced vertex ruled out */
    int32_t *usable, *waiting, *units, *forced, *spent; /* lists of classes, and a flag for each */
} FapDenseSearch;

#define EACH_WORD for (int32_t w = 0; w < words; w++)

#define NAME(name) name##_portable
#define TARGET
#include "_dense_clique_loops.h"
#undef NAME
#undef TARGET

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define FAP_HAS_BMI2
#define NAME(name) name##_bmi2
#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#include "_dense_clique_loops.h"
#endif

static void fap_search_dense(FapDenseSearch *search, int64_t until, int portable) {
#ifdef FAP_HAS_BMI2
    if (!portable) {
        search_until_bmi2(search, until);
        return;
    }
#endif
    search_until_portable(search, until);
}
#endif
