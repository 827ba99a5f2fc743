cimport cython

from fapcore.base._types cimport i32
from fapcore.channels.network cimport Network


@cython.final
cdef class Interference:
    cdef readonly Network network
    cdef i32[::1] starts, heads  # arcs between cells, in both directions
    cdef double[::1] co, adjacent  # by arc

    cdef double at(self, const i32* plan, i32 cell, i32 channel) noexcept nogil
    cdef double total(self, const i32* plan) noexcept nogil
