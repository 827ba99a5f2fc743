"""Annealing that keeps any hard rules: a move may break a few, and then moves on those it pushed out."""
import numpy as np

cimport cython
from libc.math cimport log

from fapcore.base._random cimport below, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, loops
from fapcore.penalties.cost_table cimport CostTable
from fapcore.penalties.costs cimport CostNetwork

from fapcore.base._arrays import within

cdef enum:
    LONGEST = 8  # variables in one move: more get past tighter knots, but fail more often
    MOST_BREAKS = 2  # by one step of a move


@cython.final
cdef class Mending:
    """A term that costs `hard` or more is a hard rule. Valid values stay valid."""
    cdef readonly i64 work, moves
    cdef readonly i64 best_cost
    cdef CostNetwork network
    cdef CostTable table
    cdef const Loops* vector
    cdef u64 state
    cdef i64 hard
    cdef i32 turn, length, queued
    cdef i32[::1] best, places
    cdef i32 chain[4 * LONGEST]
    cdef i32 before[4 * LONGEST]

    def __cinit__(self, CostNetwork network not None, i64 hard, u64 seed):
        within(hard, "hard", 1, 2**60)
        within(network.variables, "the number of variables", 1, 2**31)
        self.network, self.hard, self.state, self.vector = network, hard, seed, loops()
        self.table = CostTable(network, seed)
        self.places = np.zeros(network.longest, np.int32)
        self.values = self.table.values

    @property
    def cost(self):
        return self.table.cost

    @property
    def best_values(self):
        """Since the values were set."""
        return np.array(self.best)

    @property
    def values(self):
        return self.table.values

    @values.setter
    def values(self, values):
        self.table.values = values
        self.best, self.best_cost = self.table.values, self.table.cost

    def anneal(self, double temperature, i64 work, Deadline deadline=None):
        within(temperature, "temperature", 0, 1e300)
        cdef i64 start = self.work
        with nogil:
            while self.work - start < work:
                self.visit(self.turn, min(temperature, 2.0**54))
                self.turn += 1
                if self.turn == self.network.variables:
                    self.turn = 0
                    self.note_best()
                if self.turn & 63 == 0 and expired(deadline):
                    break
            self.note_best()

    cdef inline void note_best(self) noexcept nogil:
        cdef i32 variable
        if self.table.cost < self.best_cost:
            self.best_cost = self.table.cost
            for variable in range(self.network.variables):
                self.best[variable] = self.table.value[variable]

    cdef inline void change(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 first = self.network.starts[variable], end = self.network.starts[variable + 1]
        cdef i64 terms = self.network.first_term[end] - self.network.first_term[first]
        self.table.change(variable, value, self.vector)
        self.work += 10 + terms * (4 + self.network.sizes[variable] // 5)

    cdef inline i32 draw(self, i32 variable, i64 limit) noexcept nogil:
        """Another value that costs at most this, leaving aside up to so many breaks. -1 if none does."""
        cdef const i64* row = &self.table.table[self.network.rows[variable]]
        cdef const i64* own = &self.network.unary[self.network.rows[variable]]
        cdef i32* places = &self.places[0]
        cdef i32 value, count = 0, here = self.table.value[variable]
        cdef i64 hard = self.hard, soft
        for value in range(self.network.sizes[variable]):
            soft = row[value] - hard * ((row[value] >= hard) + (row[value] >= MOST_BREAKS * hard))
            places[count] = value
            count += (soft <= limit) & (soft < hard) & (own[value] < hard) & (value != here)
        self.work += 20 + self.network.sizes[variable]
        return places[below(&self.state, count)] if count else -1

    cdef inline bint is_among_first(self, i32 count, i32 variable) noexcept nogil:
        cdef i32 place
        for place in range(count):
            if self.chain[place] == variable:
                return True
        return False

    cdef inline void queue_broken(self, i32 variable) noexcept nogil:
        cdef i32 arc, head, value = self.table.value[variable]
        if self.table.table[self.network.rows[variable] + value] < self.hard:
            return
        for arc in range(self.network.starts[variable], self.network.starts[variable + 1]):
            head = self.network.heads[arc]
            if self.table.table[self.network.rows[head] + self.table.value[head]] >= self.hard:
                if self.queued < 4 * LONGEST and not self.is_among_first(self.queued, head):
                    self.chain[self.queued] = head
                    self.queued += 1
        self.work += 3 * (self.network.starts[variable + 1] - self.network.starts[variable])

    cdef inline i32 way_out(self, i32 variable) noexcept nogil:
        """Its cheapest other value; one that breaks a rule, only with variables that have not moved."""
        cdef const i64* row = &self.table.table[self.network.rows[variable]]
        cdef const i64* own = &self.network.unary[self.network.rows[variable]]
        cdef i32 length = self.network.rows[variable + 1] - self.network.rows[variable]
        cdef i64 least = self.vector.least_sum(row, &self.network.zeros[0], length)
        cdef i32 value, arc, count = 0, here = self.table.value[variable], chosen = -1
        self.work += 30 + self.network.sizes[variable] // 2
        if least < self.hard:
            for value in range(self.network.sizes[variable]):
                self.places[count] = value
                count += row[value] == least
            return self.places[below(&self.state, count)]
        if self.queued >= LONGEST:
            return -1
        for value in range(self.network.sizes[variable]):
            self.places[count] = value
            count += (row[value] < 2 * self.hard) & (own[value] < self.hard) & (value != here)
        for arc in range(self.network.starts[variable], self.network.starts[variable + 1]):
            if count and self.is_among_first(self.length, self.network.heads[arc]):
                count = self.without_clashes(arc, count)
        least = 2 * self.hard
        for value in range(count):
            if row[self.places[value]] < least:
                least, chosen = row[self.places[value]], self.places[value]
        return chosen

    cdef inline i32 without_clashes(self, i32 arc, i32 count) noexcept nogil:
        cdef i32 place, kept = 0, there = self.table.value[self.network.heads[arc]]
        for place in range(count):
            self.places[kept] = self.places[place]
            kept += self.network.pair_cost(arc, self.places[place], there) < self.hard
        self.work += 8 * count
        return kept

    cdef void visit(self, i32 first, double temperature) noexcept nogil:
        cdef i64 allowance = <i64>(-temperature * log(uniform(&self.state)))
        cdef i64 limit = self.table.cost + allowance
        cdef const i64* row = &self.table.table[self.network.rows[first]]
        cdef i32 variable = first, value = self.draw(first, row[self.table.value[first]] + allowance)
        self.chain[0], self.length, self.queued = first, 0, 1
        while value >= 0:
            row = &self.table.table[self.network.rows[variable]]
            # The last step of a move need not be made to be judged.
            if self.length + 1 == self.queued and row[value] < self.hard:
                if self.table.cost + row[value] - row[self.table.value[variable]] > limit:
                    break
            if allowance and not self.length:
                self.note_best()
            self.before[self.length] = self.table.value[variable]
            self.change(variable, value)
            self.length += 1
            self.queue_broken(variable)
            if self.length == self.queued:
                if self.table.cost <= limit:
                    self.moves += 1
                    return
                break
            variable = self.chain[self.length]
            value = self.way_out(variable)
        while self.length:
            self.length -= 1
            self.change(self.chain[self.length], self.before[self.length])
