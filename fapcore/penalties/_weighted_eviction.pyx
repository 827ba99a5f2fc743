"""Meets any hard rules by evicting, with weights that rise on the variables that are left out."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.penalties._clashes cimport Clashes

from fapcore.base._arrays import integers

cdef enum:
    TENURE = 4  # moves, up to twice as many, for which an evicted variable may not return
    CANDIDATES = 8  # unplaced variables that a move weighs: more choose better, but slower

cdef i64 CLOSED = 1LL << 60


@cython.final
cdef class WeightedEviction:
    """It keeps a partial solution without clashes. A table has the weight that each value evicts."""
    cdef readonly i64 moves
    cdef Clashes clashes
    cdef u64 state
    cdef i64 work
    cdef i32[::1] placed  # by variable: its value's number, or -1
    cdef i64[::1] weight, table, closed_until
    cdef object storage
    cdef IndexSet unplaced

    def __cinit__(self, Clashes clashes not None, values, u64 seed):
        """It starts from as many of these values as it can."""
        if not clashes.is_complete:
            raise ValueError("the clashes must be complete")
        self.clashes, self.state = clashes, seed
        allowed = np.asarray(clashes.allowed)
        if not np.maximum.reduceat(allowed, clashes.firsts)[:clashes.variables].all():
            raise ValueError("each variable needs an allowed value")
        cdef i32[::1] wanted = clashes.network.checked_values(integers(values, "values"))
        self.placed = np.full(clashes.variables + 1, -1, np.int32)
        self.weight = np.ones(clashes.variables + 1, np.int64)
        self.table, self.closed_until = np.where(allowed, 0, CLOSED), np.zeros(len(allowed), np.int64)
        self.storage = np.empty((2, clashes.variables + 1), np.int32)
        self.unplaced = index_set(self.storage)
        cdef i32 variable, value
        with nogil:
            for variable in range(clashes.variables):
                value = clashes.firsts[variable] + wanted[variable]
                set_add(&self.unplaced, variable)
                if not self.table[value]:
                    self.place(variable, value)

    @property
    def values(self):
        """-1 for a variable that has none."""
        placed = np.asarray(self.placed[:self.clashes.variables])
        return np.maximum(placed - self.clashes.firsts[:len(placed)], -1)

    def run(self, i64 work, Deadline deadline=None):
        """True once every variable has a value."""
        self.work = work
        with nogil:
            while self.unplaced.size and self.work > 0:
                self.step()
                if self.moves & 63 == 0 and expired(deadline):
                    break
        return self.unplaced.size == 0

    cdef inline void spread(self, i32 value, i64 weight) noexcept nogil:
        cdef i64* table = &self.table[0]
        cdef const i32* others = &self.clashes.others[0]
        cdef i64 place, first = self.clashes.starts[value], end = self.clashes.starts[value + 1]
        for place in range(first, end):
            table[others[place]] += weight
        self.work -= 20 + (end - first) // 2

    cdef inline void place(self, i32 variable, i32 value) noexcept nogil:
        cdef i64 place = self.clashes.starts[value]
        cdef i32 other, owner
        while self.table[value]:
            other = self.clashes.others[place]
            owner = self.clashes.owner[other]
            if self.placed[owner] == other:
                self.spread(other, -self.weight[owner])
                self.placed[owner] = -1
                self.closed_until[other] = self.moves + 1 + below(&self.state, 2 * TENURE)
                set_add(&self.unplaced, owner)
            place += 1
        self.work -= place - self.clashes.starts[value]
        self.spread(value, self.weight[variable])
        self.placed[variable] = value
        set_remove(&self.unplaced, variable)

    cdef void step(self) noexcept nogil:
        cdef i32 turn, variable, value, chosen = -1, ties = 0
        cdef i32 count = min(self.unplaced.size, CANDIDATES), first = below(&self.state, self.unplaced.size)
        cdef i64 loss, least = CLOSED // 2
        self.moves += 1
        for turn in range(count):
            variable = self.unplaced.items[(first + turn) % self.unplaced.size]
            for value in range(self.clashes.firsts[variable], self.clashes.firsts[variable + 1]):
                loss = self.table[value] - self.weight[variable]
                if loss <= least and self.closed_until[value] < self.moves:
                    ties = ties + 1 if loss == least else 1
                    least = loss
                    if ties == 1 or not below(&self.state, ties):
                        chosen = value
            self.work -= 10 + self.clashes.firsts[variable + 1] - self.clashes.firsts[variable]
            self.weight[variable] += 1
        if chosen >= 0:
            self.place(self.clashes.owner[chosen], chosen)
