cimport cython

from fapcore.base._types cimport i32, i64


# What the head's value costs the tail: the weight times a row of the shape.
cdef struct Arc:
    double weight
    i32 head
    i32 shape  # where the shape starts in row_of


@cython.final
cdef class ShapedNetwork:
    cdef readonly i32 variables, width
    cdef double[:, ::1] unary  # by domain; infinite for a value that is not allowed
    cdef i32[::1] domain_of
    cdef i32[::1] row_of  # by shape and the head's value: a row of costs for the tail's values
    cdef double[:, ::1] rows  # equal rows stand once, so a modulo test has only a few
    cdef i64[::1] row_starts  # the places of each row's nonzero entries are listed in `columns`
    cdef i32[::1] columns
    cdef i64[::1] starts, soft_starts  # a variable's hard arcs come first, then its soft ones
    cdef Arc[::1] arcs


cdef inline double share(ShapedNetwork network, const Arc* arc, i32 tail, i32 head) noexcept nogil:
    return network.rows[network.row_of[arc.shape + head], tail]
