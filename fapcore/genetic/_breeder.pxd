from fapcore.base._job_pool cimport JobPool
from fapcore.base._types cimport i32, u8, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._coder cimport Coder
from fapcore.genetic._genes cimport Brood, Cut, Layout, Score


cdef enum Step:  # as bits, in the order in which they are taken
    DRAW = 1, CROSS = 2, CROSS_OPTIMALLY = 4, MUTATE = 8, REPAIR = 16, IMPROVE = 32, SCORE = 64


cdef enum Mutation:
    RESET, EXCHANGE, INSERT, CONFLICT, FLIP, FLIP_ADAPTIVELY


cdef class Breeder(JobPool):
    cdef Coder coder  # that of thread 0
    cdef Layout layout
    cdef i32 size, offspring, litter
    cdef i32[:, ::1] genes  # the members' slots
    cdef Score[::1] scores  # by slot
    cdef i32[:, ::1] young  # the children
    cdef Score[::1] young_scores
    cdef i32[::1] slots  # by rank
    cdef i32[::1] parents  # by child, the slot that selection chose
    cdef u8[::1] settled  # by child, the stage of its optimal crossover
    cdef i32 brood  # how many children this generation has
    cdef bint has_parents
    cdef u64 seed  # of this generation
    cdef int waiting_steps
    cdef Cut cut
    cdef Mutation mutation
    cdef double crossover_rate, mutation_rate

    cdef bint take_steps(self, Deadline deadline) noexcept
    cdef void vary(self, Coder coder, const Brood* brood, i32 first) noexcept nogil
    cdef void mate(self, const Brood* brood, i32 first, u64 state) noexcept nogil
    cdef void mate_optimally(self, Coder coder, const Brood* brood, i32 first, u64 state) noexcept nogil
    cdef void alter(self, Coder coder, const Brood* brood, u64 state) noexcept nogil
