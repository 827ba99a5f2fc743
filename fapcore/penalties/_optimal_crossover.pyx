"""Kolen's optimal crossover, as far as reductions and branching on maximum flows settle it."""
import numpy as np

cimport cython

from fapcore.base._types cimport i32, i64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._coder cimport BY_BRANCHING, BY_LP, BY_REDUCTIONS, UNSETTLED, Settled
from fapcore.penalties._roof_dual cimport Quadratic, RoofDual
from fapcore.penalties.costs cimport CostNetwork
from fapcore.penalties.reduction cimport Reduction


@cython.final
cdef class OptimalCrossover:
    """One thread's buffers. Branching gives up after looking at about `work` arcs."""

    def __cinit__(self, CostNetwork network not None, i64 work):
        anyone = np.zeros(network.variables, np.int32)
        self.reduction, self.search = Reduction(network, anyone, anyone), RoofDual(work)
        self.linear = np.zeros(network.variables + 1, np.int64)
        self.place = np.zeros(network.variables + 1, np.int32)
        self.couplings = np.zeros(self.reduction.weight.shape[0], np.int64)
        self.ends = np.zeros(self.reduction.end.shape[0], np.int32)

    cdef Quadratic core(self) noexcept nogil:
        cdef i32 at, edges = 0
        for at in range(self.reduction.core_size):
            self.linear[at] = self.reduction.bias[self.reduction.members[at]]
            self.place[self.reduction.members[at]] = at
        for at in range(self.reduction.edges):
            if self.reduction.weight[at]:
                self.couplings[edges] = self.reduction.weight[at]
                self.ends[2 * edges] = self.place[self.reduction.end[2 * at]]
                self.ends[2 * edges + 1] = self.place[self.reduction.end[2 * at + 1]]
                edges += 1
        return Quadratic(
            self.reduction.core_size, edges, &self.linear[0], &self.ends[0], &self.couplings[0]
        )

    cdef Settled cross(
        self, const i32* first, const i32* second, i64 cap, i32* child, Deadline deadline
    ) noexcept nogil:
        """The child is written only if the crossover is settled."""
        cdef Settled stage = BY_REDUCTIONS
        cdef Quadratic core
        cdef i32 at
        self.reduction.load(first, second, cap)
        if self.reduction.core_size:
            core = self.core()
            if not self.search.solve(&core, deadline):
                return UNSETTLED
            stage = BY_LP if self.search.is_tight else BY_BRANCHING
            for at in range(core.size):
                self.reduction.taken[self.reduction.members[at]] = self.search.value[at]
        self.reduction.restore()
        for at in range(self.reduction.variables):
            child[at] = second[at] if self.reduction.taken[at] else first[at]
        return stage
