"""Annealing whose moves do not freeze: whole groups of tied variables, swaps and Kempe chains."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, exp
from libc.string cimport memcpy

from fapcore.base._random cimport below, uniform
from fapcore.penalties._shaped_values cimport ShapedValues, hard_weight
from fapcore.penalties._shapes cimport Arc, ShapedNetwork, share
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import integers, offsets, within

cdef enum:
    LARGEST_GROUP = 8
    FREE = -1
    UNLISTED = -2
    FAINTEST = 16  # in temperatures above the best choice; beyond it, a choice is never drawn

cdef double PRICE_STEP = 1.03  # a sweep, for the price that keeps the changes within their limit


@cython.final
cdef class GroupAnnealing(ShapedValues):
    """A visit draws one group's values together, from the Boltzmann distribution.

    A group is a list of variables, and its kind lists the joint values that it may take. The kind
    -1 is one variable with all its values, and -2 a group whose members only trade values. Trading
    is far cheaper than a full redraw, so groups are redrawn only in every `redraw_period`th sweep,
    or when they break a hard edge.
    """
    cdef readonly i64 sweeps
    cdef double chain_rate
    cdef i32 turn, groups, inner_count, redraw_period, phase
    cdef u8[::1] trades  # by variable: whether it is in a group of several
    cdef i32[::1] members, member_starts, kinds
    cdef i32[::1] choices, choice_starts  # the joint values of all kinds, end to end
    cdef double[:, ::1] prices  # by a member's slot: what each value would cost it
    cdef double[::1] row_weights, energies
    cdef i32[::1] touched
    cdef i64[:, ::1] inner  # the arcs within the group: (arc, tail's slot, head's slot)

    def __cinit__(
        self, ShapedNetwork network not None, members, sizes, kinds, choices, u64 seed,
        double penalty, homes=None, double change_cost=0, most_changes=None, double chain_rate=0.5,
        i32 redraw_period=16, change_weights=None,
    ):
        within(chain_rate, "chain_rate", 0, 1)
        within(redraw_period, "redraw_period", 1, 2**30)
        self.chain_rate, self.redraw_period = chain_rate, redraw_period
        self.prepare(network, seed, penalty, homes, change_cost, most_changes, change_weights)
        self.read_groups(members, sizes, kinds, choices)
        self.prices = np.zeros((LARGEST_GROUP, network.width))
        self.row_weights = np.zeros(network.rows.shape[0] + 1)
        self.touched = np.zeros(network.rows.shape[0] + 1, np.int32)
        self.inner = np.zeros((LARGEST_GROUP * np.diff(network.starts).max() + 1, 3), np.int64)

    def reset(self, values):
        """Go on from these values, with a sweep that redraws every group."""
        ShapedValues.reset(self, values)
        self.turn = self.phase = 0

    cdef read_groups(self, members, sizes, kinds, choices):
        width = self.network.width
        sizes = integers(sizes, "sizes", low=1, high=LARGEST_GROUP)
        members = integers(members, "members", (sizes.sum(),), high=self.network.variables - 1)
        kinds = integers(kinds, "kinds", (len(sizes),), UNLISTED, len(choices) - 1)
        choices = [integers(it, "choices", (None, None), 0, width - 1) for it in choices]
        widths = np.array([it.shape[1] for it in choices] + [0, 1])[kinds]
        if (np.where(kinds == UNLISTED, np.maximum(sizes, 2), widths) != sizes).any():
            raise ValueError("a kind must have a value for each member of its groups")
        keys = np.repeat(np.arange(len(sizes)), sizes) * self.network.variables + members
        if not np.diff(np.sort(keys)).all():
            raise ValueError("the members of a group must differ")
        trading = members[np.repeat(sizes > 1, sizes)]
        self.trades = (np.bincount(trading, minlength=self.network.variables) > 0).astype(np.uint8)
        self.members, self.member_starts = np.append(members, np.int32(0)), offsets(sizes)
        self.kinds, self.groups = np.append(kinds, np.int32(0)), len(sizes)
        self.choices = np.concatenate([*choices, [0]], axis=None).astype(np.int32)
        self.choice_starts = offsets([it.size for it in choices])
        self.energies = np.zeros(max([width] + [len(it) for it in choices]) + 1)

    def run(self, double temperature, i64 work, Deadline deadline=None):
        """Visit the groups in turn, until about this many arcs and values have been looked at."""
        within(temperature, "temperature", 1e-300, 1e300)
        cdef i32 first, size
        cdef i64 visits = 0
        self.work = work
        with nogil:
            while self.work > 0 and self.groups and not (visits & 63 == 0 and expired(deadline)):
                first = self.member_starts[self.turn]
                size = self.member_starts[self.turn + 1] - first
                self.visit(&self.members[first], size, self.kinds[self.turn], temperature)
                self.turn += 1
                visits += 1
                if self.turn == self.groups:
                    self.end_sweep(temperature)
        return visits

    cdef void visit(self, const i32* members, i32 size, i32 kind, double temperature) noexcept nogil:
        cdef bint redraws = self.phase == 0 or not self.trades[members[0]]
        cdef i64 broken = self.broken
        cdef i32 slot
        self.work -= 5
        for slot in range(size if broken and not redraws else 0):
            redraws |= self.is_broken(members[slot])
        if kind == UNLISTED or (size > 1 and not redraws):
            self.trade(members, size, temperature)
            redraws = self.broken > broken
        if redraws and kind == UNLISTED:
            for slot in range(size):
                self.redraw(members + slot, 1, FREE, temperature)
        elif redraws:
            self.redraw(members, size, kind, temperature)
        self.remember()
        if redraws and uniform(&self.state) < self.chain_rate:
            self.try_chain(members[below(&self.state, size)], temperature)
            self.remember()

    cdef void end_sweep(self, double temperature) noexcept nogil:
        self.turn = 0
        self.phase = (self.phase + 1) % self.redraw_period
        self.sweeps += 1
        if self.changes > self.most_changes:
            self.price = min(max(self.price * PRICE_STEP, temperature), 1e6 * self.penalty)
        else:
            self.price = max(self.price / PRICE_STEP, self.change_cost)

    cdef inline i32 gather(self, i32 variable, i32 slot, i64 first) noexcept nogil:
        """Add up the arcs from `first` on by their rows, and return how many rows they touch.

        Arcs within the group go to a list instead.
        """
        cdef const Arc* arcs = &self.network.arcs[0]
        cdef const i32* row_of = &self.network.row_of[0]
        cdef const i32* values = &self.value[0]
        cdef const i32* slots = &self.slot_of[0]
        cdef double* sums = &self.row_weights[0]
        cdef i32* touched = &self.touched[0]
        cdef i64 place, middle = self.network.soft_starts[variable]
        cdef i64 end = self.network.starts[variable + 1]
        cdef i32 row, head, count = 0
        for place in range(first, end):
            head = arcs[place].head
            if slots[head] < 0:
                row = row_of[arcs[place].shape + values[head]]
                if sums[row] == 0:
                    touched[count] = row
                    count += 1
                sums[row] += arcs[place].weight if place >= middle else hard_weight(self, variable, head)
            elif slots[head] > slot:
                self.inner[self.inner_count, 0] = place
                self.inner[self.inner_count, 1] = slot
                self.inner[self.inner_count, 2] = slots[head]
                self.inner_count += 1
        self.work -= 20 + end - first
        return count

    cdef void trade(self, const i32* members, i32 size, double temperature) noexcept nogil:
        """Draw an order for the values of up to three members, by the soft edges alone."""
        cdef i32 chosen[3]
        cdef i32 held[3]
        cdef i32 orders[6][3]
        cdef double energies[6]
        cdef i32 slot, at, row, count, first = below(&self.state, size) if size > 3 else 0
        cdef i32 traders = min(size, 3), ways = 6 if traders == 3 else 2
        cdef double paid, least = INFINITY
        for slot in range(traders):
            chosen[slot] = members[(first + slot) % size]
            held[slot] = self.value[chosen[slot]]
            self.slot_of[chosen[slot]] = slot
        self.inner_count = 0
        for slot in range(traders):
            for at in range(traders):
                self.prices[slot, held[at]] = (
                    self.network.unary[self.network.domain_of[chosen[slot]], held[at]]
                    + self.price * self.changes_at(chosen[slot], held[at])
                )
            count = self.gather(chosen[slot], slot, self.network.soft_starts[chosen[slot]])
            while count:
                count -= 1
                row = self.touched[count]
                for at in range(traders):
                    if at == 0 or (held[at] != held[0] and held[at] != held[at - 1]):
                        paid = self.network.rows[row, held[at]]
                        self.prices[slot, held[at]] += self.row_weights[row] * paid
                self.row_weights[row] = 0
        for at in range(ways):  # the rotations, then their mirror images
            for slot in range(traders):
                orders[at][slot] = held[(at + (slot if at < 3 else 2 * slot)) % traders]
            energies[at] = self.energy_of(chosen, orders[at], traders, INFINITY)
            least = min(least, energies[at])
        at = self.draw(energies, ways, least, temperature)
        for slot in range(traders):
            self.slot_of[chosen[slot]] = -1
            if orders[at][slot] != held[slot]:
                self.assign(chosen[slot], orders[at][slot])
        self.work -= 100

    cdef void price_values(self, i32 variable, i32 slot) noexcept nogil:
        """Fill the slot's prices from the arcs that leave the group."""
        cdef i32 width = self.network.width, row, at, home
        cdef i32 count = self.gather(variable, slot, self.network.starts[variable])
        cdef double* prices = &self.prices[slot, 0]
        cdef const double* entries
        cdef double weight
        cdef i64 place
        memcpy(prices, &self.network.unary[self.network.domain_of[variable], 0], width * sizeof(double))
        self.work -= width // 2
        for at in range(count):
            row = self.touched[at]
            weight, entries = self.row_weights[row], &self.network.rows[row, 0]
            self.row_weights[row] = 0
            for place in range(self.network.row_starts[row], self.network.row_starts[row + 1]):
                prices[self.network.columns[place]] += weight * entries[self.network.columns[place]]
            self.work -= (self.network.row_starts[row + 1] - self.network.row_starts[row]) // 2
        for at in range(self.homes.shape[1]):
            home = self.homes[variable, at]
            if 0 <= home < width:
                prices[home] -= self.price * self.change_weights[variable]

    cdef inline double energy_of(
        self, const i32* members, const i32* choice, i32 size, double limit
    ) noexcept nogil:
        """It may stop adding once the limit is passed."""
        cdef double energy = 0, paid
        cdef i32 at, tail, head
        cdef const Arc* arc
        for at in range(size):
            energy += self.prices[at, choice[at]]
        for at in range(self.inner_count):
            if energy > limit:
                break
            arc = &self.network.arcs[self.inner[at, 0]]
            tail, head = <i32>self.inner[at, 1], <i32>self.inner[at, 2]
            paid = share(self.network, arc, choice[tail], choice[head])
            if self.inner[at, 0] >= self.network.soft_starts[members[tail]]:
                energy += paid * arc.weight
            elif paid:
                energy += hard_weight(self, members[tail], members[head])
        return energy

    cdef i32 draw(self, double* energies, i32 count, double least, double temperature) noexcept nogil:
        """A place by the Boltzmann distribution. The energies are overwritten."""
        cdef double total = 0, limit = least + FAINTEST * temperature, last = least, odds = 1
        cdef i32 at, chosen = 0
        for at in range(count):
            if energies[at] <= limit:
                if energies[at] != last:
                    last = energies[at]
                    odds = exp((least - last) / temperature)
                total += odds
                chosen = at
            energies[at] = total
        total *= uniform(&self.state)
        for at in range(chosen):
            if energies[at] > total:
                return at
        return chosen

    cdef void redraw(self, const i32* members, i32 size, i32 kind, double temperature) noexcept nogil:
        cdef i32 now[LARGEST_GROUP]
        cdef i32 slot, at, count
        cdef const i32* choice = now
        cdef const i32* listed
        cdef double least
        self.inner_count = 0
        for slot in range(size):
            self.slot_of[members[slot]] = slot
            now[slot] = self.value[members[slot]]
        for slot in range(size):
            self.price_values(members[slot], slot)
        least = self.energy_of(members, now, size, INFINITY)
        if kind < 0:
            for at in range(self.network.width):
                least = min(least, self.prices[0, at])
            now[0] = self.draw(&self.prices[0, 0], self.network.width, least, temperature)
            self.work -= 2 * self.network.width
        else:
            listed = &self.choices[self.choice_starts[kind]]
            count = (self.choice_starts[kind + 1] - self.choice_starts[kind]) // size
            self.energies[count] = least  # the present values need not be among the choices
            for at in range(count):
                self.energies[at] = self.energy_of(
                    members, listed + at * size, size, least + FAINTEST * temperature
                )
                least = min(least, self.energies[at])
            at = self.draw(&self.energies[0], count + 1, least, temperature)
            if at < count:
                choice = listed + at * size
            self.work -= count * (size + 2)
        for slot in range(size):
            self.slot_of[members[slot]] = -1
            if choice[slot] != self.value[members[slot]]:
                self.assign(members[slot], choice[slot])
        for slot in range(size):
            self.update_stress(members[slot])
