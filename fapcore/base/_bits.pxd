# Bitsets as plain arrays of 64-bit words.
from fapcore.base._types cimport i64, u64


cdef extern from "_platform.h" nogil:
    int lowest_bit "fap_lowest_bit"(u64 word)
    int count_bits "fap_count_bits"(u64 word)


cdef inline u64 bit_of(i64 index) noexcept nogil:
    return (<u64>1) << (index & 63)


cdef inline bint has_bit(const u64* words, i64 index) noexcept nogil:
    return (words[index >> 6] >> (index & 63)) & 1


cdef inline void set_bit(u64* words, i64 index) noexcept nogil:
    words[index >> 6] |= bit_of(index)


cdef inline void clear_bit(u64* words, i64 index) noexcept nogil:
    words[index >> 6] &= ~bit_of(index)
