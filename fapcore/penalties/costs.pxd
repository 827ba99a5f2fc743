cimport cython

from fapcore.base._types cimport i32, i64, u64
from fapcore.base.vector cimport Term


@cython.final
cdef class CostNetwork:
    cdef readonly i32 variables
    cdef i32 longest  # the longest padded row
    cdef i32[::1] sizes  # of the domains
    cdef i32[::1] rows  # variable v's padded row is rows[v] .. rows[v + 1] - 1
    cdef i64[::1] unary  # in padded rows; the padding is too dear to be chosen
    cdef i64[::1] zeros  # a row of them
    cdef i64[::1] pool  # all tables and positions
    cdef i32[::1] starts  # variable v owns arcs starts[v] .. starts[v + 1] - 1
    cdef i32[::1] heads, twins  # by arc: the other variable, and the opposite arc
    cdef i32[::1] first_term  # arc a owns terms first_term[a] .. first_term[a + 1] - 1
    cdef i32[::1] term_twins
    cdef i64[:, ::1] term_data
    cdef const Term* terms

    cdef index_terms(self, terms, lengths)
    cdef object checked_values(self, values)
    cdef i64 pair_cost(self, i32 arc, i32 tail_value, i32 head_value) noexcept nogil
    cdef i64 total_cost(self, const i32* values) noexcept nogil


cdef inline i64 term_cost(const Term* term, const i64* pool, i32 tail, i32 head) noexcept nogil:
    if term.tail < 0:
        return pool[term.head + tail * term.length + head] * (term.cost if term.cost else 1)
    cdef i64 distance = pool[term.tail + tail] - pool[term.head + head]
    return term.cost & -<i64>(<u64>(max(distance, -distance) - term.low) <= <u64>term.width)
