cimport cython

from fapcore.base._types cimport i32, i64, u8
from fapcore.penalties.costs cimport CostNetwork


@cython.final
cdef class Clashes:
    cdef readonly i32 variables, values
    cdef readonly bint is_complete, is_too_large
    cdef readonly i64 work
    cdef CostNetwork network
    cdef i64 threshold
    cdef i32 done  # variables that have been read
    cdef i32[::1] firsts, owner  # by variable, its first value; by value, its variable
    cdef u8[::1] allowed  # by value
    cdef i64[::1] starts  # value x clashes with others[starts[x]] .. others[starts[x + 1] - 1]
    cdef i32[::1] others
    cdef i64[::1] row

    cdef bint read_value(self, i32 variable, i32 value) noexcept nogil
