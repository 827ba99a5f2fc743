/* Everything that depends on the compiler or the operating system, apart from vector code. */
#ifndef FAP_PLATFORM_H
#define FAP_PLATFORM_H
#include <stdint.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h> /* it still makes macros of `near` and `far`, so no kernel uses those names */
static inline double fap_now(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}
#else
#include <time.h>
static inline double fap_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#ifdef __GNUC__
#define fap_lowest_bit(word) __builtin_ctzll(word)
#define fap_load_flag(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
#define fap_set_flag(flag) __atomic_store_n(flag, 1, __ATOMIC_RELAXED)
#define FAP_INLINE static inline __attribute__((always_inline))
#else
static inline int fap_lowest_bit(uint64_t word) {
    int bit = 0;
    while (!(word >> bit & 1)) bit++;
    return bit;
}
#define fap_load_flag(flag) (*(volatile int *)(flag))
#define fap_set_flag(flag) (*(volatile int *)(flag) = 1)
#define FAP_INLINE static inline
#endif

/* Compilers turn this into one instruction where the target has it. */
FAP_INLINE int fap_count_bits(uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
    word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fULL;
    return (int)((word * 0x0101010101010101ULL) >> 56);
}
#endif
