"""The values of a shaped network as a search changes them, and the best that they have been."""
import numpy as np

from libc.math cimport INFINITY, log

from fapcore.base._containers cimport index_set, set_add, set_clear
from fapcore.base._random cimport below, uniform
from fapcore.penalties._shapes cimport Arc, ShapedNetwork, share
from fapcore.base._types cimport i32, i64, u64

from fapcore.base._arrays import integers, within

cdef enum:
    LONGEST_CHAIN = 12  # longer ones are rarely accepted, and cost as much again to undo

cdef double PENALTY_FADE = 0.9  # a redraw, for what repeated breaks have added to a penalty


cdef class ShapedValues:
    """A base for searches. A broken hard edge costs `penalty`, and more the longer it lasts.

    A variable whose first home is not -1 pays `change_cost` on a value outside its row of `homes`,
    and at most `most_changes` may do so. Each counts as often as its entry in `change_weights`.
    """

    def __init__(self, *arguments, **options):
        if self.network is None:
            raise TypeError("ShapedValues is only a base for searches")

    cdef prepare(
        self, ShapedNetwork network, u64 seed, penalty, homes, change_cost, most_changes, change_weights
    ):
        within(penalty, "penalty", 1e-300, 1e280)
        within(change_cost, "change_cost", 0, 1e300)
        count = network.variables
        self.network, self.state = network, seed
        self.penalty, self.change_cost = penalty, change_cost
        change_weights = np.ones(count, int) if change_weights is None else change_weights
        self.change_weights = integers(change_weights, "change_weights", (count,), 1)
        self.most_changes = 2**62 if most_changes is None else most_changes
        homes = np.full((count, 1), -1) if homes is None else homes
        self.homes = integers(homes, "homes", (count, None), -1, network.width)
        if not self.homes.shape[1]:
            raise ValueError("homes must have a column")
        self.value = np.zeros(count, np.int32)
        self.best = np.zeros(count, np.int32)
        self.slot_of = np.full(count, -1, np.int32)
        self.stress = np.ones(count, np.float32)
        self.storage = np.empty((2, count), np.int32)
        self.unsaved = index_set(self.storage)
        self.least, self.fewest_broken = INFINITY, 2**62
        self.reset(np.isfinite(network.unary).argmax(axis=1)[network.domain_of])

    def reset(self, values):
        """Go on from these values. Those that are not allowed give way to some that are."""
        network = self.network
        values = integers(values, "values", (network.variables,), -1, network.width)
        unary, domain_of = np.asarray(network.unary), np.asarray(network.domain_of)
        values = values.clip(0, network.width - 1)
        fallback = np.isfinite(unary).argmax(axis=1)[domain_of]
        values = np.where(np.isfinite(unary[domain_of, values]), values, fallback)
        self.value = values.astype(np.int32)
        self.broken, self.cost = network.measure(values)
        self.changes, self.price = 0, self.change_cost
        self.stress[:] = 1
        cdef i32 variable
        for variable in range(self.network.variables):
            self.changes += self.changes_at(variable, self.value[variable])
            set_add(&self.unsaved, variable)
        self.remember()

    @property
    def values(self):
        """The best valid values; while there are none, those that break the fewest edges."""
        return np.array(self.best)

    @property
    def current(self):
        return np.array(self.value)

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

    cdef i32 changes_at(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 place
        for place in range(self.homes.shape[1]):
            if self.homes[variable, place] == value:
                return 0
        return self.change_weights[variable] if self.homes[variable, 0] >= 0 else 0

    cdef double assign(self, i32 variable, i32 new) noexcept nogil:
        """Returns the change in energy, with penalties and prices."""
        cdef i32 old = self.value[variable], moved
        cdef const double* unary = &self.network.unary[self.network.domain_of[variable], 0]
        cdef double soft = unary[new] - unary[old], hard = 0, step
        cdef const double* row
        cdef const Arc* arc
        cdef i64 place, middle = self.network.soft_starts[variable]
        for place in range(self.network.starts[variable], self.network.starts[variable + 1]):
            arc = &self.network.arcs[place]
            row = &self.network.rows[self.network.row_of[arc.shape + self.value[arc.head]], 0]
            step = row[new] - row[old]
            if place >= middle:
                soft += arc.weight * step
            elif step != 0:
                self.broken += <i64>step
                hard += step * hard_weight(self, variable, arc.head)
        self.work -= 10 + self.network.starts[variable + 1] - self.network.starts[variable]
        moved = self.changes_at(variable, new) - self.changes_at(variable, old)
        self.value[variable] = new
        self.cost += soft
        self.changes += moved
        set_add(&self.unsaved, variable)
        return soft + hard + moved * self.price

    cdef bint is_broken(self, i32 variable) noexcept nogil:
        cdef i64 place
        cdef const Arc* arc
        self.work -= self.network.soft_starts[variable] - self.network.starts[variable]
        for place in range(self.network.starts[variable], self.network.soft_starts[variable]):
            arc = &self.network.arcs[place]
            if share(self.network, arc, self.value[variable], self.value[arc.head]):
                return True
        return False

    cdef void update_stress(self, i32 variable) noexcept nogil:
        if self.broken and self.is_broken(variable):
            self.stress[variable] += <float>uniform(&self.state)
        else:
            self.stress[variable] = <float>(1 + (self.stress[variable] - 1) * PENALTY_FADE)

    cdef void try_chain(self, i32 start, double temperature) noexcept nogil:
        """Exchange two values along the hard edges that the exchange would otherwise break.

        The second value is a neighbour's, so the shortest chain is a swap of the two.
        """
        cdef i32 chain[LONGEST_CHAIN]
        cdef i64 place = self.network.starts[start], end = self.network.soft_starts[start]
        if place == end:
            end = self.network.starts[start + 1]
        if place == end:
            return
        chain[0] = start
        chain[1] = self.network.arcs[place + below(&self.state, <i32>(end - place))].head
        cdef i32 both = self.value[start] + self.value[chain[1]], length = 2, at = 0, new
        if self.value[start] == self.value[chain[1]]:
            return
        cdef bint is_possible = True
        cdef const Arc* arc
        self.slot_of[start] = self.slot_of[chain[1]] = 0
        while is_possible and at < length:
            new = both - self.value[chain[at]]
            is_possible = self.network.unary[self.network.domain_of[chain[at]], new] < INFINITY
            for place in range(self.network.starts[chain[at]], self.network.soft_starts[chain[at]]):
                arc = &self.network.arcs[place]
                if self.value[arc.head] != new or self.slot_of[arc.head] == 0:
                    continue
                if length == LONGEST_CHAIN:
                    is_possible = False
                elif share(self.network, arc, new, new):
                    chain[length], self.slot_of[arc.head] = arc.head, 0
                    length += 1
            self.work -= self.network.soft_starts[chain[at]] - self.network.starts[chain[at]]
            at += 1
        cdef double energy = 0, cost = self.cost
        for at in range(length):
            self.slot_of[chain[at]] = -1
            if is_possible:
                energy += self.assign(chain[at], both - self.value[chain[at]])
        if is_possible and energy > -temperature * log(uniform(&self.state)):
            for at in range(length):
                self.assign(chain[at], both - self.value[chain[at]])
            self.cost = cost
