from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._genes cimport Brood, Layout


cdef enum Settled:  # the stage that settled an optimal crossover
    BY_REDUCTIONS, BY_LP, BY_BRANCHING, UNSETTLED, NOT_CROSSED


cdef class Coder:
    cdef readonly object limits
    cdef readonly i64 effort  # the work on one member, in genes that take as long
    cdef Layout layout
    cdef bint has_one_limit  # all genes have the same
    cdef i32 litter  # rows that share random numbers, and gain from taking each step together

    cdef lay_out(self, limits, bint is_packed, i32 litter, i64 effort)
    cdef object stored(self, genes)
    cdef object shown(self, rows)
    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil
    cdef bint repair(self, const Brood* brood, u64* state) noexcept nogil
    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil
    cdef void mutate_conflict(self, i32* genes, u64* state) noexcept nogil
    cdef Settled cross_optimally(
        self, const i32* first, const i32* second, i64 most, i32* child, Deadline deadline
    ) noexcept nogil
