# SplitMix64. The state is one word that each search object or call owns.
from fapcore.base._types cimport i32, u64


cdef inline u64 next_word(u64* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef u64 word = state[0]
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline i32 below(u64* state, i32 limit) noexcept nogil:
    return <i32>(((next_word(state) >> 32) * <u64>limit) >> 32)


cdef inline double uniform(u64* state) noexcept nogil:
    """A number strictly between 0 and 1, so that its logarithm is finite."""
    return ((next_word(state) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline void shuffle(u64* state, i32* items, i32 count) noexcept nogil:
    cdef i32 place, other
    for place in range(count - 1, 0, -1):
        other = below(state, place + 1)
        items[place], items[other] = items[other], items[place]
