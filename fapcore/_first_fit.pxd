cimport cython

from fapcore._types cimport i32, u64
from fapcore.deadline cimport Deadline
from fapcore.network cimport Network


@cython.final
cdef class FirstFit:
    cdef Network network
    cdef i32 parts, words, stride, soiled
    cdef bint dense
    cdef i32[::1] starts  # partition p owns transmitters starts[p] .. starts[p + 1] - 1
    cdef i32[::1] turns, order, tree, cursor
    cdef u64[::1] blocked  # a row of cells for each word; channel c is bit c + 64
    cdef u64[:, ::1] forbidden, masks
    cdef i32[::1] plan, best_plan
    cdef i32 span, clique_span  # of the plan
    cdef i32 best_span

    cdef void score(self, const i32* genes, Deadline deadline) noexcept nogil
    cdef void decode(self, const i32* genes) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void assign_sparse(self, Deadline deadline) noexcept nogil
    cdef void block(self, i32 cell, i32 channel, i32 gap) noexcept nogil
    cdef void measure(self) noexcept nogil
