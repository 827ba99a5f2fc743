cimport cython

from fapcore.base._types cimport i32, i64


cdef enum:
    ROWS = 32  # that `decode_rows` takes: the 16-bit lanes of AVX-512


@cython.final
cdef class Decoder:
    cdef i32 parts, items
    cdef i32 head  # the genes that order the partitions
    cdef bint avx2
    cdef bint takes_rows  # `decode_rows` may be called
    cdef i32[::1] starts  # partition p owns items starts[p] .. starts[p + 1] - 1
    cdef i32[::1] turns  # the partitions, in the order that was last decoded
    cdef i32[::1] limits, tree
    cdef i32[::1] places  # by partition and row of `decode_rows`, where its items go

    cdef bint is_valid(self, const i32* genes) noexcept nogil
    cdef void decode(self, const i32* genes, i32* order) noexcept nogil
    cdef bint decode_rows(
        self, const i32* genes, i64 genes_apart, i32* orders, i64 orders_apart
    ) noexcept nogil
    cdef void encode(self, const i32* order, i32 count, i32* ranks) noexcept nogil
    cdef void unrank(self, const i32* ranks, i32 count, i32 first, i32* out) noexcept nogil
