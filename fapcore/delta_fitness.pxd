cimport cython

from fapcore._types cimport i32, i64
from fapcore.network cimport Network


@cython.final
cdef class DeltaFitness:
    cdef readonly Network network
    cdef i32[::1] starts, heads, gaps  # arcs between transmitters, with one spare at the end

    cdef i32 at(self, const i32* plan, i32 transmitter, i32 channel) noexcept nogil
    cdef i64 count(self, const i32* plan, i32* conflicts) noexcept nogil
    cdef i32 move(self, i32* plan, i32* conflicts, i32 transmitter, i32 channel) noexcept nogil
