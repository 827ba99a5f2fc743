"""Annealing whose moves do not freeze: whole groups of tied variables, swaps and Kempe chains."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.string cimport memcpy

from fapcore._containers cimport IndexSet, index_set, set_add, set_clear
from fapcore._random cimport below, uniform
from fapcore._shapes cimport Arc, ShapedNetwork, share
from fapcore._types cimport i32, i64, u8, u64
from fapcore.deadline cimport Deadline, expired

from fapcore._arrays import integers, offsets, within

cdef enum:
    LARGEST_GROUP = 8
    FREE = -1
    UNLISTED = -2
    LONGEST_CHAIN = 12  # longer ones are rarely accepted, and cost as much again to undo
    FAINTEST = 16  # in temperatures above the best choice; beyond it, a choice is never drawn

cdef double PRICE_STEP = 1.03  # a sweep, for the price that keeps the changes within their limit
cdef double PENALTY_FADE = 0.9  # a sweep, for what repeated breaks have added to a penalty


@cython.final
cdef class GroupAnnealing:
    """A visit draws one group's values together, from the Boltzmann distribution.

    A group is a list of variables, and its kind lists the joint values that it may take. The kind
    -1 is one variable with all its values, and -2 a group whose members only trade values. Trading
    is far cheaper than a full redraw, so groups are redrawn only in every `redraw_period`th sweep,
    or when they break a hard edge. That costs `penalty`, and more the longer it lasts.

    A variable whose first home is not -1 pays `change_cost` on a value outside its row of `homes`,
    and at most `most_changes` may do so.
    """
    cdef readonly double least  # the cost of the best valid values, with the price of their changes
    cdef readonly double cost
    cdef readonly i64 broken, changes, sweeps
    cdef readonly i64 fewest_broken
    cdef ShapedNetwork network
    cdef u64 state
    cdef double penalty, change_cost, price, chain_rate
    cdef i64 most_changes, work
    cdef i32 turn, groups, inner_count, redraw_period, phase
    cdef u8[::1] trades  # by variable: whether it is in a group of several
    cdef i32[::1] value, best, members, member_starts, kinds, slot_of
    cdef i32[:, ::1] homes
    cdef i32[::1] choices, choice_starts  # the joint values of all kinds, end to end
    cdef float[::1] stress  # by variable: it multiplies the penalty of its hard edges
    cdef double[:, ::1] prices  # by a member's slot: what each value would cost it
    cdef double[::1] row_weights, energies
    cdef i32[::1] touched
    cdef i64[:, ::1] inner  # the arcs within the group: (arc, tail's slot, head's slot)
    cdef object storage
    cdef IndexSet unsaved  # the variables that may differ from `best`

    def __cinit__(
        self, ShapedNetwork network not None, members, sizes, kinds, choices, u64 seed,
        double penalty, homes=None, double change_cost=0, most_changes=None, double chain_rate=0.5,
        i32 redraw_period=16,
    ):
        within(penalty, "penalty", 1e-300, 1e280)
        within(change_cost, "change_cost", 0, 1e300)
        within(chain_rate, "chain_rate", 0, 1)
        within(redraw_period, "redraw_period", 1, 2**30)
        self.redraw_period = redraw_period
        count, width = network.variables, network.width
        self.network, self.state, self.penalty = network, seed, penalty
        self.change_cost, self.chain_rate = change_cost, chain_rate
        self.most_changes = count if most_changes is None else most_changes
        homes = np.full((count, 1), -1) if homes is None else homes
        self.homes = integers(homes, "homes", (count, None), -1, width)
        if not self.homes.shape[1]:
            raise ValueError("homes must have a column")
        self.read_groups(members, sizes, kinds, choices)
        self.value, self.best = np.zeros((2, count), np.int32)
        self.slot_of = np.full(count, -1, np.int32)
        self.stress = np.ones(count, np.float32)
        self.prices = np.zeros((LARGEST_GROUP, width))
        self.row_weights = np.zeros(network.rows.shape[0] + 1)
        self.touched = np.zeros(network.rows.shape[0] + 1, np.int32)
        self.inner = np.zeros((LARGEST_GROUP * np.diff(network.starts).max() + 1, 3), np.int64)
        self.storage = np.empty((2, count), np.int32)
        self.unsaved = index_set(self.storage)
        self.least, self.fewest_broken = INFINITY, 2**62
        self.reset(np.isfinite(network.unary).argmax(axis=1)[network.domain_of])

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
        self.changes, self.price, self.phase, self.turn = 0, self.change_cost, 0, 0
        self.stress[:] = 1
        cdef i32 variable
        for variable in range(self.network.variables):
            self.changes += self.is_away(variable, self.value[variable])
            set_add(&self.unsaved, variable)
        self.remember()

    @property
    def values(self):
        """The best valid values; while there are none, those that break the fewest edges."""
        return np.array(self.best)

    @property
    def current(self):
        return np.array(self.value)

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

    cdef inline void remember(self) noexcept nogil:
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

    cdef inline bint is_away(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 place
        for place in range(self.homes.shape[1]):
            if self.homes[variable, place] == value:
                return False
        return self.homes[variable, 0] >= 0

    cdef inline double hard_weight(self, i32 one, i32 other) noexcept nogil:
        return self.penalty * (self.stress[one] + self.stress[other])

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
                hard += step * self.hard_weight(variable, arc.head)
        self.work -= 10 + self.network.starts[variable + 1] - self.network.starts[variable]
        moved = <i32>self.is_away(variable, new) - <i32>self.is_away(variable, old)
        self.value[variable] = new
        self.cost += soft
        self.changes += moved
        set_add(&self.unsaved, variable)
        return soft + hard + moved * self.price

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
                sums[row] += arcs[place].weight if place >= middle else self.hard_weight(variable, head)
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
                    + self.price * self.is_away(chosen[slot], held[at])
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
                prices[home] -= self.price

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
                energy += self.hard_weight(members[tail], members[head])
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

    cdef inline bint is_broken(self, i32 variable) noexcept nogil:
        cdef i64 place
        cdef const Arc* arc
        self.work -= self.network.soft_starts[variable] - self.network.starts[variable]
        for place in range(self.network.starts[variable], self.network.soft_starts[variable]):
            arc = &self.network.arcs[place]
            if share(self.network, arc, self.value[variable], self.value[arc.head]):
                return True
        return False

    cdef inline void update_stress(self, i32 variable) noexcept nogil:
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
