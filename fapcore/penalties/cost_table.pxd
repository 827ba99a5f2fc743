cimport cython

from fapcore.base._types cimport i32, i64, u64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline
from fapcore.base.vector cimport Loops


@cython.final
cdef class CostTable:
    cdef readonly i64 cost
    cdef readonly i64 evaluations  # rows of the table that were scanned
    cdef CostNetwork network
    cdef u64 state
    cdef i32[::1] value
    cdef i64[::1] table, noise
    cdef double[::1] gumbel

    cdef void change(self, i32 variable, i32 value, const Loops* vector) noexcept nogil
    cdef bint settle(self, i32 variable, const i64* noise, const Loops* vector) noexcept nogil
    cdef void descend(self, Deadline deadline) noexcept nogil
    cdef i64 improve(self, i32* values, Deadline deadline) noexcept nogil
