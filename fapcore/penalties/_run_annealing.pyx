"""Annealing for runs on a line or a circle, whose pairs pay for being near. It needs no tables."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, exp
from libc.string cimport memset

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear
from fapcore.base._random cimport uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import edge_list, integers, offsets, reals, within

cdef enum:
    FAINTEST = 16  # in temperatures above the best choice; beyond it, a choice is never drawn
    LONGEST_AXIS = 1 << 22

cdef double PRICE_STEP = 1.03  # a sweep, for the price that keeps the changes within their limit
cdef double PENALTY_FADE = 0.9  # a visit, for what repeated breaks have added to a penalty


cdef struct Arc:
    double weight  # 0 for a hard one
    i32 head, gap


_ARC = np.dtype([("weight", np.float64), ("head", np.int32), ("gap", np.int32)])


@cython.final
cdef class RunAnnealing:
    """Each value lies at one of the rising `positions`. An edge is broken nearer than its gap.

    A `circle` above 0 is the way round. An edge of weight 0 is hard. A visit prices all of a
    variable's values at once, as sums of intervals, and draws among those that touch a neighbour's
    run, which keeps the free stretches whole. Homes and changes are as in ShapedValues.
    """
    cdef readonly double least, cost
    cdef readonly i64 broken, fewest_broken, changes, sweeps
    cdef u64 state
    cdef double penalty, change_cost, price
    cdef i64 most_changes
    cdef i32 variables, width, circle, length, turn
    cdef i32[::1] positions, first_from  # the latter by position: the first value at or above it
    cdef i32[::1] domain_of, domains, domain_starts, order, value, best, drawn
    cdef i64[::1] starts
    cdef Arc[::1] arcs
    cdef i32[:, ::1] homes, storage
    cdef IndexSet unsaved  # the variables that may differ from `best`
    cdef double[::1] stress, steps, energies

    def __cinit__(
        self, positions, i32 circle, allowed, domain_of, edges, gaps, weights, u64 seed, double penalty,
        homes=None, double change_cost=0, most_changes=None,
    ):
        positions = integers(positions, "positions", high=(circle or LONGEST_AXIS) - 1)
        if not len(positions) or (np.diff(positions) <= 0).any():
            raise ValueError("the positions must rise")
        within(circle, "circle", 0, LONGEST_AXIS)
        within(penalty, "penalty", 1e-300, 1e280)
        within(change_cost, "change_cost", 0, 1e300)
        self.positions, self.width, self.circle = positions, len(positions), circle
        self.length = circle or positions[self.width - 1] + 1
        self.first_from = np.searchsorted(positions, np.arange(self.length + 1)).astype(np.int32)
        allowed = integers(allowed, "allowed", (None, self.width), 0, 1)
        self.domain_of = integers(domain_of, "domain_of", high=len(allowed) - 1)
        self.variables = self.domain_of.shape[0]
        if not self.variables or not allowed.any(axis=1).all():
            raise ValueError("there must be a variable, and each domain must allow a value")
        self.domains = np.nonzero(allowed)[1].astype(np.int32)
        self.domain_starts = offsets(allowed.sum(axis=1))
        self.read_edges(edges, gaps, weights)
        homes = np.full((self.variables, 1), -1) if homes is None else homes
        self.homes = integers(homes, "homes", (self.variables, None), -1, self.width)
        if not self.homes.shape[1]:
            raise ValueError("homes must have a column")
        self.state, self.penalty, self.change_cost = seed, penalty, change_cost
        self.most_changes = self.variables if most_changes is None else most_changes
        self.best, self.stress = np.zeros(self.variables, np.int32), np.ones(self.variables)
        self.steps, self.energies = np.zeros(self.width + 1), np.zeros(self.width)
        self.drawn = np.zeros(self.width, np.int32)
        self.storage = np.empty((2, self.variables), np.int32)
        self.unsaved = index_set(self.storage)
        self.least, self.fewest_broken = INFINITY, 2**62
        self.reset(np.zeros(self.variables, int))

    cdef read_edges(self, edges, gaps, weights):
        cdef i32[:, ::1] ends = edge_list(edges, self.variables)
        cdef i32[::1] reach = integers(gaps, "gaps", (len(ends),), 1, LONGEST_AXIS)
        cdef double[::1] prices = reals(weights, "weights", (len(ends),), 0)
        tails = np.asarray(ends).ravel()
        self.starts = np.append(0, np.cumsum(np.bincount(tails, minlength=self.variables)))
        cdef i64[::1] cursor = np.array(self.starts)
        cdef i64 edge
        cdef i32 side, tail
        self.arcs = np.zeros(len(tails) + 1, _ARC)
        with nogil:
            for edge in range(ends.shape[0]):
                for side in range(2):
                    tail = ends[edge, side]
                    self.arcs[cursor[tail]] = Arc(prices[edge], ends[edge, 1 - side], reach[edge])
                    cursor[tail] += 1
        # Long runs go first, while there is room for them.
        means = np.bincount(tails, np.repeat(reach, 2), self.variables) / np.diff(self.starts).clip(1)
        self.order = np.argsort(-means, kind="stable").astype(np.int32)

    def reset(self, values):
        """Go on from these values. Those that are not allowed give way to some that are."""
        self.value = integers(values, "values", (self.variables,), high=self.width - 1).copy()
        cdef i32 variable, at, first, end
        self.changes, self.price, self.turn = 0, self.change_cost, 0
        self.stress[:] = 1
        for variable in range(self.variables):
            first = self.domain_starts[self.domain_of[variable]]
            end = self.domain_starts[self.domain_of[variable] + 1]
            at = first
            while at < end and self.domains[at] != self.value[variable]:
                at += 1
            self.value[variable] = self.domains[at if at < end else first]
            self.changes += self.is_away(variable, self.value[variable])
            set_add(&self.unsaved, variable)
        self.broken, self.cost = self.measure(self.value)
        self.remember()

    def measure(self, values):
        """How many hard edges these values break, and their cost."""
        cdef i32[::1] value = integers(values, "values", (self.variables,), high=self.width - 1)
        cdef i64 place, broken = 0
        cdef i32 tail
        cdef long double cost = 0
        cdef const Arc* arc
        with nogil:
            for tail in range(self.variables):
                for place in range(self.starts[tail], self.starts[tail + 1]):
                    arc = &self.arcs[place]
                    if arc.head < tail and self.distance(value[tail], value[arc.head]) < arc.gap:
                        broken += arc.weight == 0
                        cost += arc.weight
        return broken, <double>cost

    @property
    def values(self):
        """The best valid values; while there are none, those that break the fewest edges."""
        return np.array(self.best)

    def run(self, double temperature, i64 work, Deadline deadline=None):
        """Visit the variables in turn, until about this many arcs and values have been looked at."""
        within(temperature, "temperature", 1e-300, 1e300)
        cdef i64 visits = 0
        cdef i32 variable
        with nogil:
            while work > 0 and not (visits & 63 == 0 and expired(deadline)):
                variable = self.order[self.turn]
                self.price_values(variable)
                self.assign(variable, self.draw(variable, temperature))
                self.remember()
                work -= 20 + self.width + 3 * (self.starts[variable + 1] - self.starts[variable])
                visits += 1
                self.turn += 1
                if self.turn == self.variables:
                    self.end_sweep(temperature)
        return visits

    cdef void end_sweep(self, double temperature) noexcept nogil:
        self.turn = 0
        self.sweeps += 1
        if self.changes > self.most_changes:
            self.price = min(max(self.price * PRICE_STEP, temperature), 1e6 * self.penalty)
        else:
            self.price = max(self.price / PRICE_STEP, self.change_cost)

    cdef inline i32 distance(self, i32 one, i32 other) noexcept nogil:
        cdef i32 apart = self.positions[one] - self.positions[other]
        apart = max(apart, -apart)
        return min(apart, self.circle - apart) if self.circle else apart

    cdef inline bint is_away(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 place
        for place in range(self.homes.shape[1]):
            if self.homes[variable, place] == value:
                return False
        return self.homes[variable, 0] >= 0

    cdef inline void add(self, i32 low, i32 end, double weight) noexcept nogil:
        self.steps[self.first_from[max(low, 0)]] += weight
        self.steps[self.first_from[min(end, self.length)]] -= weight

    cdef void price_values(self, i32 variable) noexcept nogil:
        """Leave in `steps` what each value costs more than the one before it."""
        cdef i64 place
        cdef i32 low, end
        cdef double weight
        cdef const Arc* arc
        memset(&self.steps[0], 0, (self.width + 1) * sizeof(double))
        for place in range(self.starts[variable], self.starts[variable + 1]):
            arc = &self.arcs[place]
            weight = arc.weight or self.penalty * (self.stress[variable] + self.stress[arc.head])
            low = self.positions[self.value[arc.head]] - arc.gap + 1
            end = low + 2 * arc.gap - 1
            if self.circle and end - low >= self.circle:
                continue  # every value pays alike
            self.add(low, end, weight)
            if self.circle and low < 0:
                self.add(low + self.circle, self.circle, weight)
            elif self.circle and end > self.circle:
                self.add(0, end - self.circle, weight)

    cdef i32 draw(self, i32 variable, double temperature) noexcept nogil:
        cdef const i32* own = &self.domains[self.domain_starts[self.domain_of[variable]]]
        cdef i32 size = self.domain_starts[self.domain_of[variable] + 1]
        cdef i32 at, value = 0, count = 0, chosen = 0
        cdef double* energies = &self.energies[0]
        cdef const double* steps = &self.steps[0]
        cdef double level = 0, before = INFINITY, least = INFINITY, total = 0, limit
        size -= self.domain_starts[self.domain_of[variable]]
        for at in range(size):
            while value <= own[at]:
                level += steps[value]
                value += 1
            if level != before and at and self.drawn[count - 1] != own[at - 1]:
                self.drawn[count], energies[count] = own[at - 1], before
                count += 1
            if level != before or at == size - 1 or (
                self.homes[variable, 0] >= 0 and not self.is_away(variable, own[at])
            ):
                self.drawn[count], energies[count] = own[at], level
                count += 1
            before = level
        for at in range(count):
            energies[at] += self.price * self.is_away(variable, self.drawn[at])
            least = min(least, energies[at])
        limit = least + FAINTEST * temperature
        for at in range(count):
            if energies[at] <= limit:
                total += exp((least - energies[at]) / temperature)
                chosen = at
            energies[at] = total
        total *= uniform(&self.state)
        for at in range(chosen):
            if energies[at] > total:
                return self.drawn[at]
        return self.drawn[chosen]

    cdef void assign(self, i32 variable, i32 new) noexcept nogil:
        cdef i32 old = self.value[variable], step, other, still = 0
        cdef i64 place
        cdef const Arc* arc
        if new != old or self.broken:
            for place in range(self.starts[variable], self.starts[variable + 1]):
                arc = &self.arcs[place]
                other = self.value[arc.head]
                step = self.distance(new, other) < arc.gap
                still += step * (arc.weight == 0)
                step -= self.distance(old, other) < arc.gap
                self.cost += step * arc.weight
                self.broken += step * (arc.weight == 0)
        if still:
            self.stress[variable] += uniform(&self.state)
        else:
            self.stress[variable] = 1 + (self.stress[variable] - 1) * PENALTY_FADE
        self.changes += <i32>self.is_away(variable, new) - <i32>self.is_away(variable, old)
        self.value[variable] = new
        set_add(&self.unsaved, variable)

    cdef void remember(self) noexcept nogil:
        cdef double total = self.cost + self.change_cost * self.changes
        cdef i32 place
        if self.changes > self.most_changes or self.broken > self.fewest_broken:
            return
        if self.broken == self.fewest_broken and (self.broken or total >= self.least):
            return
        self.fewest_broken = self.broken
        if not self.broken:
            self.least = total
        for place in range(self.unsaved.size):
            self.best[self.unsaved.items[place]] = self.value[self.unsaved.items[place]]
        set_clear(&self.unsaved)
