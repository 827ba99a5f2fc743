/* Compiles _vector_loops.h once for each instruction set and picks one at run time. */
#ifndef FAP_VECTOR_H
#define FAP_VECTOR_H
#include <string.h>
#include "_platform.h"
#include "_vector_table.h"

#define NAME(name) name##_portable
#define TARGET
#include "_vector_loops.h"
#undef NAME
#undef TARGET

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define FAP_HAS_AVX2
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#include "_vector_loops.h"
#undef NAME
#undef TARGET

#define FAP_HAS_AVX512
#define NAME(name) name##_avx512
#ifdef __clang__
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")))
#else
#define TARGET __attribute__(( \
    target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt,prefer-vector-width=512")))
#endif
#include "_vector_loops.h"

static int fap_best_level(void) {
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return 0;
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") ? 2 : 1;
}
static const FapLoops *fap_loops(int level) {
    return level == 2 ? &loops_avx512 : level == 1 ? &loops_avx2 : &loops_portable;
}
#else
static int fap_best_level(void) { return 0; }
static const FapLoops *fap_loops(int level) { return &loops_portable; }
#endif
#endif
