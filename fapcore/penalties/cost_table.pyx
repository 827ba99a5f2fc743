"""Local search on a table of what each value would cost, given the neighbours' values."""
import numpy as np

cimport cython
from libc.math cimport log
from libc.string cimport memcpy

from fapcore.base._random cimport below, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, loops

from fapcore.base._arrays import aligned_zeros, integers, reals

cdef i32 NOISE = 4096


@cython.final
cdef class CostTable:
    """One assignment of a CostNetwork, on which the cost of any single change is a look-up."""

    def __cinit__(self, CostNetwork network not None, u64 seed=0):
        self.network, self.state = network, seed
        self.value = np.full(network.variables + 1, -1, np.int32)
        self.table = aligned_zeros(network.unary.shape[0], np.int64)
        self.table[:] = network.unary
        self.noise = np.zeros(NOISE + network.longest, np.int64)
        self.gumbel = None
        self.values = np.zeros(network.variables, np.int32)

    @property
    def values(self):
        return np.array(self.value[:self.network.variables])

    @values.setter
    def values(self, values):
        cdef i32[::1] wanted = self.network.checked_values(values)
        cdef const Loops* vector = loops()
        cdef i32 variable
        with nogil:
            for variable in range(self.network.variables):
                if wanted[variable] != self.value[variable]:
                    self.change(variable, wanted[variable], vector)

    def delta(self, i32 variable, i32 value):
        """What it would add to the cost if the variable took this value."""
        if not (0 <= variable < self.network.variables and 0 <= value < self.network.sizes[variable]):
            raise ValueError("there is no such variable or value")
        cdef i64* row = &self.table[self.network.rows[variable]]
        return row[value] - row[self.value[variable]]

    cdef inline void change(self, i32 variable, i32 value, const Loops* vector) noexcept nogil:
        cdef i64* row = &self.table[self.network.rows[variable]]
        cdef i32 first = self.network.first_term[self.network.starts[variable]]
        cdef i32 end = self.network.first_term[self.network.starts[variable + 1]]
        cdef i32 before = self.value[variable]
        self.cost += row[value] - (row[before] if before >= 0 else 0)
        vector.shift_costs(
            &self.table[0], self.network.terms + first, end - first, &self.network.pool[0],
            before, value,
        )
        self.value[variable] = value

    cdef inline bint settle(self, i32 variable, const i64* noise, const Loops* vector) noexcept nogil:
        """Give the variable its first cheapest value under this noise, unless it has one."""
        cdef i32 start = self.network.rows[variable], value = self.value[variable]
        cdef i64* row = &self.table[start]
        cdef i64 least = vector.least_sum(row, noise, self.network.rows[variable + 1] - start)
        self.evaluations += 1
        if row[value] + noise[value] == least:
            return False
        value = 0
        while row[value] + noise[value] != least:
            value += 1
        self.change(variable, value, vector)
        return True

    cdef void descend(self, Deadline deadline) noexcept nogil:
        cdef const Loops* vector = loops()
        cdef i32 variable = 0, quiet = 0
        while quiet < self.network.variables:
            quiet = 1 if self.settle(variable, &self.network.zeros[0], vector) else quiet + 1
            variable += 1
            if variable == self.network.variables:
                variable = 0
                if expired(deadline):
                    break

    def one_opt(self, Deadline deadline=None):
        """Sweep the variables in order, giving each its best value, until none can improve."""
        with nogil:
            self.descend(deadline)

    def polish(self, population, Deadline deadline=None):
        """Each row of values made 1-optimal, and their costs. It is fastest on rows that are alike."""
        cdef CostNetwork network = self.network
        rows = integers(population, "population", (None, network.variables))
        if (rows >= network.sizes).any():
            raise ValueError("values must lie within the domains")
        costs = np.empty(len(rows), np.int64)
        cdef i32[:, ::1] values = rows
        cdef i64[::1] out = costs
        cdef i32 row
        with nogil:
            for row in range(values.shape[0]):
                if expired(deadline):
                    out[row] = network.total_cost(&values[row, 0]) if network.variables else 0
                    continue
                out[row] = self.improve(&values[row, 0], deadline) if network.variables else self.cost
        return rows, costs

    cdef i64 improve(self, i32* values, Deadline deadline) noexcept nogil:
        """Make these values 1-optimal in place, and return their cost."""
        cdef const Loops* vector = loops()
        cdef i32 variable, differing = 0
        for variable in range(self.network.variables):
            differing += values[variable] != self.value[variable]
        if 5 * <i64>differing > 3 * <i64>self.network.variables:  # then adding all beats exchanging those
            memcpy(&self.table[0], &self.network.unary[0], self.table.shape[0] * sizeof(i64))
            self.value[:] = -1
            self.cost = 0
        for variable in range(self.network.variables):
            if values[variable] != self.value[variable]:
                self.change(variable, values[variable], vector)
        self.descend(deadline)
        for variable in range(self.network.variables):
            values[variable] = self.value[variable]
        return self.cost

    def anneal(self, temperatures, i32 sweeps=1, variables=None, Deadline deadline=None):
        """At each temperature, redraw every variable's value `sweeps` times by its Boltzmann weight.

        The cheapest value under Gumbel noise has exactly that distribution, and needs no
        exponentials. With `variables`, the others keep their values.
        """
        cdef double[::1] heat = reals(temperatures, "temperatures", low=0, high=2.0**55)
        if variables is None:
            variables = np.arange(self.network.variables)
        cdef i32[::1] free = integers(variables, "variables", high=self.network.variables - 1)
        cdef const Loops* vector = loops()
        cdef i32 step, place, sweep
        cdef bint fresh = self.gumbel is None
        if fresh:
            self.gumbel = np.zeros(self.noise.shape[0])
        with nogil:
            for place in range(self.noise.shape[0] if fresh else 256):
                self.gumbel[place if fresh else below(&self.state, NOISE)] = log(
                    -log(uniform(&self.state))
                )
            for step in range(heat.shape[0]):
                for place in range(self.noise.shape[0]):
                    self.noise[place] = <i64>(heat[step] * self.gumbel[place])
                for sweep in range(sweeps):
                    for place in range(free.shape[0]):
                        self.settle(free[place], &self.noise[below(&self.state, NOISE)], vector)
                    if sweep & 15 == 15 and expired(deadline):
                        break
                if expired(deadline):
                    break


def one_opt(CostNetwork network not None, population, Deadline deadline=None):
    """Each row of values made 1-optimal, and the costs of the rows."""
    return CostTable(network).polish(population, deadline)
