cimport cython

from fapcore.channels._blocked_channels cimport BlockedChannels
from fapcore.base._types cimport i32
from fapcore.genetic._unranking cimport Decoder
from fapcore.base.deadline cimport Deadline


@cython.final
cdef class FirstFit:
    cdef Decoder decoder
    cdef BlockedChannels board
    cdef i32[::1] order, plan, best_plan
    cdef char[64] _gap  # keeps what changes with each plan away from other threads' objects
    cdef i32 top, span, clique_span  # of the plan
    cdef i32 best_span, best_number
    cdef char[64] _end

    cdef void score(self, const i32* genes, i32 number, Deadline deadline) noexcept nogil
    cdef void measure(self) noexcept nogil
