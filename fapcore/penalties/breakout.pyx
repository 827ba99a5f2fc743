"""Satisfies all distance rules by local search, with weights that rise on the broken ones."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64
from fapcore.penalties.costs cimport CostNetwork, term_cost
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, Term, loops

from fapcore.base._arrays import integers

cdef i64 CLOSED = 1LL << 58
cdef i64 HEAVIEST = 1LL << 24


@cython.final
cdef class Breakout:
    """Treats every rule of a CostNetwork as hard. It ignores unary costs, and takes no tables."""
    cdef readonly i64 moves
    cdef CostNetwork network
    cdef u64 state
    cdef i64[:, ::1] term_data
    cdef Term* terms  # a copy, whose costs are the weights
    cdef i32[::1] value, tails, heads, left
    cdef i64[::1] table, closed, tabu_until, seen
    cdef object real, storage
    cdef IndexSet broken  # of each pair of twin terms, the lower

    def __cinit__(self, CostNetwork network not None, u64 seed=0):
        self.network, self.state = network, seed
        terms = np.array(network.term_data)
        if (terms[:, 2] < 0).any():
            raise ValueError("the network must have rules only")
        terms[:, 6] = 1
        self.term_data = terms
        self.terms = <Term*>&self.term_data[0, 0]
        self.heads = np.repeat(network.heads, np.diff(network.first_term))
        self.tails = np.asarray(self.heads)[network.term_twins]
        self.real = np.asarray(network.unary) < 2**60
        self.table, self.closed = np.zeros(len(self.real), np.int64), CLOSED * ~self.real
        self.value, self.left = np.full((2, network.variables), -1, np.int32)
        self.tabu_until, self.seen = np.zeros((2, network.variables), np.int64)
        self.storage = np.empty((2, len(terms)), np.int32)
        self.broken = index_set(self.storage)
        self.reset(np.zeros(network.variables, np.int32), np.ones(self.real.sum(), bool))

    def reset(self, values, allowed):
        """Continue from these values with a flag for each value; one not allowed is replaced."""
        cdef i32[::1] wanted = self.network.checked_values(values)
        closed = np.full(len(self.real), CLOSED)
        closed[self.real] *= 1 - integers(allowed, "allowed", (self.real.sum(),), 0, 1)
        if np.minimum.reduceat(closed, self.network.rows[:self.network.variables]).any():
            raise ValueError("each variable needs an allowed value")
        self.closed = closed
        cdef const Loops* vector = loops()
        cdef i32 variable
        with nogil:
            self.tabu_until[:] = 0
            for variable in range(self.network.variables):
                if wanted[variable] != self.value[variable]:
                    self.change(variable, wanted[variable], vector)
            for variable in range(self.network.variables):
                if self.closed[self.network.rows[variable] + self.value[variable]]:
                    self.change(variable, self.pick(variable, vector), vector)

    @property
    def values(self):
        return np.array(self.value)

    @property
    def conflicts(self):
        return self.broken.size

    @property
    def costs(self):
        """For each value of each variable, the weight of the rules that it would break."""
        return np.asarray(self.table)[self.real]

    def fade(self):
        """Halve the weights."""
        cdef i32 term
        with nogil:
            for term in range(self.heads.shape[0]):
                if term < self.network.term_twins[term] and self.terms[term].cost > 1:
                    self.reweigh(term, -(self.terms[term].cost >> 1))

    def run(self, i64 steps, Deadline deadline=None):
        """Take up to this many steps. True once no rule is broken."""
        cdef const Loops* vector = loops()
        with nogil:
            while self.broken.size and steps > 0:
                self.moves += 1
                steps -= 1
                self.step(vector)
                if steps & 63 == 0 and expired(deadline):
                    break
        return self.broken.size == 0

    cdef void change(self, i32 variable, i32 value, const Loops* vector) noexcept nogil:
        cdef i32 term, other, first = self.network.first_term[self.network.starts[variable]]
        cdef i32 end = self.network.first_term[self.network.starts[variable + 1]]
        cdef const i64* pool = &self.network.pool[0]
        vector.shift_costs(
            &self.table[0], self.terms + first, end - first, pool, self.value[variable], value
        )
        self.left[variable], self.value[variable] = self.value[variable], value
        for term in range(first, end):
            other = self.value[self.heads[term]]
            if other >= 0 and term_cost(&self.terms[term], pool, value, other):
                set_add(&self.broken, min(term, self.network.term_twins[term]))
            else:
                set_remove(&self.broken, min(term, self.network.term_twins[term]))

    cdef void reweigh(self, i32 term, i64 change) noexcept nogil:
        cdef Term extra
        cdef i32 _side
        for _side in range(2):
            self.terms[term].cost += change
            extra = self.terms[term]
            extra.cost = change
            loops().shift_costs(
                &self.table[0], &extra, 1, &self.network.pool[0], -1, self.value[self.tails[term]]
            )
            term = self.network.term_twins[term]

    cdef inline i64 least(self, i32 variable, const Loops* vector, i32* choice) noexcept nogil:
        """The least cost of a value that is neither current nor tabu; optionally a random one."""
        cdef i32 start = self.network.rows[variable], at = self.value[variable], value, ties = 0
        cdef i32 tabu = self.left[variable] if self.tabu_until[variable] > self.moves else at
        cdef i64* closed = &self.closed[start]
        cdef const i64* row = &self.table[start]
        closed[at] += CLOSED
        closed[tabu] += CLOSED
        cdef i64 cost = vector.least_sum(row, closed, self.network.rows[variable + 1] - start)
        for value in range(self.network.sizes[variable] if choice else 0):
            if row[value] + closed[value] == cost:
                ties += 1
                if below(&self.state, ties) == 0:
                    choice[0] = value
        closed[at] -= CLOSED
        closed[tabu] -= CLOSED
        return cost

    cdef inline i32 pick(self, i32 variable, const Loops* vector) noexcept nogil:
        cdef i32 choice = self.value[variable]
        self.least(variable, vector, &choice)
        return choice

    cdef void step(self, const Loops* vector) noexcept nogil:
        cdef i32 place, term, variable, chosen = -1, ties = 0
        cdef i32 offset = below(&self.state, self.broken.size)
        cdef i64 cost, gain = -CLOSED // 2
        for place in range(2 * min(self.broken.size, 50)):
            term = self.broken.items[(offset + (place >> 1)) % self.broken.size]
            variable = self.heads[term] if place & 1 else self.tails[term]
            if self.seen[variable] == self.moves:
                continue
            self.seen[variable] = self.moves
            cost = self.table[self.network.rows[variable] + self.value[variable]]
            cost -= self.least(variable, vector, NULL)
            if cost > gain:
                gain, chosen, ties = cost, variable, 1
            elif cost == gain:
                ties += 1
                if below(&self.state, ties) == 0:
                    chosen = variable
        if gain >= 0:
            self.change(chosen, self.pick(chosen, vector), vector)
            self.tabu_until[chosen] = self.moves + 2 + below(&self.state, 8)
        for place in range(self.broken.size if gain <= 0 else 0):
            if self.terms[self.broken.items[place]].cost < HEAVIEST:
                self.reweigh(self.broken.items[place], 1)
