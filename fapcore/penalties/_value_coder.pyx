"""Chromosomes with a value for each variable of a cost network."""
import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy, memset

from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._coder cimport UNSETTLED, Coder, Settled
from fapcore.genetic._genes cimport Brood, Score
from fapcore.penalties._optimal_crossover cimport OptimalCrossover
from fapcore.penalties.cost_table cimport CostTable
from fapcore.penalties.costs cimport CostNetwork

from fapcore.base._arrays import integers, offsets, private_zeros, within

cdef enum:
    LITTER = 2
    GUESSES = 12  # random draws that may spare a scan for a variable in conflict

cdef enum Objective:
    PENALTIES, SPAN, ORDER


@cython.final
cdef class ValueCoder(Coder):
    """The first `length` variables have genes. Any others depend only on those, and are at their best.

    `scale` is the total of one break, the least sum of penalties that is a break too, and the factor
    and the offset that turn a total into a cost. `work` limits the branching of a crossover.
    With `marks`, a row of frequencies for each value, the objective is how many are in use; with
    `reach` too, it is their span together with that lowest and highest frequency.
    """
    cdef tuple arguments
    cdef CostNetwork network
    cdef CostTable table
    cdef OptimalCrossover crossover
    cdef Objective objective
    cdef i64 hard, cap, lowest, highest
    cdef double factor, offset, break_cost
    cdef i32[:, ::1] filled  # rows with all variables
    cdef i32[:, ::1] marks  # by value, as places in `levels`
    cdef i32[::1] starts, is_used
    cdef i64[::1] levels

    def __cinit__(self, CostNetwork network not None, i32 length, scale, i64 work, marks=None, reach=None):
        within(length, "length", 1, network.variables)
        self.arguments = network, length, scale, work, marks, reach
        self.hard, self.cap, self.factor, self.offset = scale
        within(self.hard, "the total of a break", 1, 2**62)
        within(abs(self.factor) + abs(self.offset), "the factor and the offset", 0, 1e308)
        self.network, self.table = network, CostTable(network)
        self.crossover = OptimalCrossover(network, work)
        self.filled = private_zeros((3, network.variables))
        self.lay_out(np.asarray(network.sizes)[:length], False, LITTER, network.term_data.shape[0] // 4)
        if marks is not None:
            self.take_marks(marks, reach)

    cdef take_marks(self, marks, reach):
        self.starts = offsets(self.network.sizes)
        shape = self.starts[self.network.variables], None
        marks = integers(marks, "marks", shape, -2**60, 2**60, np.int64)
        levels, places = np.unique(marks, return_inverse=True)
        within(len(levels), "the number of marks", 1, 2**31 - 1)
        self.levels, self.marks = levels, places.reshape(marks.shape).astype(np.int32)
        self.is_used = private_zeros(len(levels))
        self.objective, self.break_cost = ORDER, len(levels) + 1
        if reach is not None:
            self.lowest, self.highest = integers(reach, "reach", (2,), -2**60, 2**60, np.int64)
            widest = max(levels.max(), self.highest) - min(levels.min(), self.lowest)
            self.objective, self.break_cost = SPAN, widest + 1

    def twin(self):
        return ValueCoder(*self.arguments)

    def values(self, genes):
        """Those of all variables."""
        cdef i32[:, ::1] row = self.stored(np.atleast_2d(genes))
        if self.layout.length == self.network.variables:
            return np.asarray(row[0])
        cdef i32[::1] values = np.empty(self.network.variables, np.int32)
        self.fill(&row[0, 0], &values[0])
        return np.asarray(values)

    cdef inline i64 local_cost(self, const i32* values, i32 variable, i32 value) noexcept nogil:
        cdef i64 cost = self.network.unary[self.network.rows[variable] + value]
        cdef i32 arc
        for arc in range(self.network.starts[variable], self.network.starts[variable + 1]):
            cost += self.network.pair_cost(arc, value, values[self.network.heads[arc]])
        return cost

    cdef i32 cheapest(self, const i32* values, i32 variable, i32 barred, u64* state) noexcept nogil:
        """The first such value, or with a state a random one."""
        cdef i64 cost, least = INT64_MAX
        cdef i32 value, best = barred, ties = 0
        for value in range(self.network.sizes[variable]):
            if value != barred:
                cost = self.local_cost(values, variable, value)
                ties = 1 if cost < least else ties + (cost == least)
                if cost < least or (cost == least and state and below(state, ties) == 0):
                    best, least = value, cost
        return best

    cdef i32* fill(self, const i32* genes, i32* values) noexcept nogil:
        """The genes themselves if they are all, or else `values` with those of all variables."""
        cdef i32 variable
        if self.layout.length == self.network.variables:
            return <i32*>genes
        memcpy(values, genes, self.layout.length * sizeof(i32))
        for variable in range(self.layout.length, self.network.variables):
            values[variable] = self.cheapest(values, variable, -1, NULL)
        return values

    cdef inline void keep(self, const i32* values, i32* genes) noexcept nogil:
        if values != genes:
            memcpy(genes, values, self.layout.length * sizeof(i32))

    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil:
        cdef const i32* values
        cdef i64 row
        for row in range(brood.count):
            values = self.fill(brood.genes + row * self.layout.width, &self.filled[0, 0])
            self.measure(values, self.network.total_cost(values), brood.scores + row)

    cdef void measure(self, const i32* values, i64 total, Score* score) noexcept nogil:
        score.total, score.breaks = total, total // self.hard + (total % self.hard >= self.cap)
        if self.objective == PENALTIES:
            score.cost = total * self.factor + self.offset
        else:
            score.cost = self.spread(values) + score.breaks * self.break_cost
        score.key = score.cost

    cdef i64 spread(self, const i32* values) noexcept nogil:
        cdef i32 variable, side, place, used = 0, low = self.levels.shape[0], high = 0
        memset(&self.is_used[0], 0, self.is_used.shape[0] * sizeof(i32))
        for variable in range(self.network.variables):
            for side in range(self.marks.shape[1]):
                place = self.marks[self.starts[variable] + values[variable], side]
                used, low, high = used + 1 - self.is_used[place], min(low, place), max(high, place)
                self.is_used[place] = True
        if self.objective == ORDER:
            return used
        return max(self.levels[high], self.highest) - min(self.levels[low], self.lowest)

    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil:
        """Kolen's 1-opt."""
        cdef i32* genes
        cdef i32* values
        cdef i64 row
        for row in range(brood.count):
            genes = brood.genes + row * self.layout.width
            values = self.fill(genes, &self.filled[0, 0])
            self.measure(values, self.table.improve(values, deadline), brood.scores + row)
            self.keep(values, genes)
        return True

    cdef i32 variable_in_conflict(self, const i32* values, u64* state) noexcept nogil:
        """A random one that pays something, and rather one that breaks something; or -1."""
        cdef i32 variable, chosen = -1, count = 0
        cdef i64 cost
        for _ in range(GUESSES):
            variable = below(state, self.network.variables)
            cost = self.local_cost(values, variable, values[variable])
            if cost >= self.hard:
                return variable
            chosen = variable if cost else chosen
        if chosen >= 0:
            return chosen
        for variable in range(self.network.variables):
            if self.local_cost(values, variable, values[variable]):
                count += 1
                chosen = variable if below(state, count) == 0 else chosen
        return chosen

    cdef void mutate_conflict(self, i32* genes, u64* state) noexcept nogil:
        """Hao and Dorne's: a variable in conflict, or else any, takes the best of its other values."""
        cdef const i32* values = self.fill(genes, &self.filled[0, 0])
        cdef i32 first, arcs, variable = self.variable_in_conflict(values, state)
        if variable >= self.layout.length:
            first = self.network.starts[variable]
            arcs = self.network.starts[variable + 1] - first
            variable = self.network.heads[first + below(state, arcs)] if arcs else -1
        if not 0 <= variable < self.layout.length:
            variable = below(state, self.layout.length)
        genes[variable] = self.cheapest(values, variable, values[variable], state)

    cdef Settled cross_optimally(
        self, const i32* first, const i32* second, i64 most, i32* child, Deadline deadline
    ) noexcept nogil:
        # No optimum pays more than a parent does, and the flows have to fit 64 bits.
        cdef Settled stage = self.crossover.cross(
            self.fill(first, &self.filled[0, 0]), self.fill(second, &self.filled[1, 0]), most + 1,
            &self.filled[2, 0], deadline
        )
        if stage != UNSETTLED:
            self.keep(&self.filled[2, 0], child)
        return stage
