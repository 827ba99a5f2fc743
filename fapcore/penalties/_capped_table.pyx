"""Annealing and path relinking on a 32-bit table of what each value would cost."""
import numpy as np

cimport cython
from libc.math cimport log, sqrt
from libc.string cimport memcpy

from fapcore.penalties._sparse_costs cimport CHUNK, Arc, SparseCosts
from fapcore.base._random cimport below, next_word, uniform
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.vector cimport Loops, loops

from fapcore.penalties import _capped_table_arrays as tables
from fapcore.base._arrays import aligned_zeros, offsets, within

cdef enum:
    DRAWS = 4096  # exponential numbers, drawn once
    HOLE = 1 << 30  # the cost of a slot without a value
    DEAREST = 1 << 28  # no value costs more than about this, so that no sum overflows
    FEW_VARIABLES = 2048  # up to which it is cheap to note the best values at any move
    CANDIDATES = 16  # for a step of relinking: more keep the path lower, but less varied
    MATCHING_PASSES = 3
    WHOLE = 1 << 16
    MEMORY = 32  # visits, over which a variable's unrest is averaged
    # Work is counted in chunks, which take about a nanosecond.
    VISIT_WORK = 12
    SWAP_WORK = 30
    TABLE_WORK = 8
    MOVE_WORK = 50


cdef inline void add_chunk(i32* row, const i32* costs, i32 sign) noexcept nogil:
    # All are read before any is written, so that compilers use one vector instruction.
    cdef i32 first = row[0] + sign * costs[0], second = row[1] + sign * costs[1]
    cdef i32 third = row[2] + sign * costs[2], fourth = row[3] + sign * costs[3]
    row[0], row[1], row[2], row[3] = first, second, third, fourth


cdef inline double apart(i32 one, i32 other) noexcept nogil:
    """The root favours one exact match over two close ones."""
    return sqrt(max(one - other, other - one))


@cython.final
cdef class CappedTableSearch:
    """One assignment, and the best that it has been since it was set.

    Its costs are the network's, each lowered to at most `cap`, in multiples of `unit` rounded up.
    The unit is their common divisor if 32 bits allow it. All figures are in the network's terms.
    """
    cdef readonly i64 unit, least_cost
    cdef readonly i64 work  # so far
    cdef readonly double chunks_a_move
    cdef SparseCosts bands
    cdef CostNetwork network
    cdef const Loops* vector
    cdef u64 state
    cdef i64 total, best_total
    cdef i32 variables
    cdef object value_at
    cdef i32[::1] table, rows, slot, best_slot, entries, zeros, places
    cdef i32[::1] first_chunk, chunk_places, chunk_costs  # the bands, by tail
    cdef i32[::1] first_table, table_arcs  # the other arcs
    cdef i32[::1] first_partner, partner_arcs  # the arcs along which values are swapped
    cdef i32[::1] partner_heads, chain
    cdef u8[::1] is_member  # of the chain
    cdef i32[:, ::1] twins  # neighbours that seem to have the same costs with all others
    cdef float[::1] draws
    cdef i32[::1] unrest  # by variable: the share of its recent visits that moved it, out of WHOLE

    def __cinit__(self, SparseCosts bands not None, i64 cap, u64 seed=0):
        within(cap, "cap", 1, 2**62)
        if not bands.complete or not bands.network.variables:
            raise ValueError("the bands must be complete, and have a variable")
        self.bands, self.network, self.state, self.vector = bands, bands.network, seed, loops()
        self.variables = self.network.variables
        margin = (bands.reach + 15) & ~15
        self.rows = offsets(np.append(margin, np.asarray(bands.length) + margin))[1:]
        self.table = aligned_zeros(self.rows[self.variables], np.int32)
        self.zeros, self.places = np.zeros((2, np.max(bands.length) + 16), np.int32)
        self.slot, self.best_slot, self.unrest = np.zeros((3, self.variables), np.int32)
        self.draws = -np.log((np.arange(DRAWS, dtype=np.float64) + 0.5) / DRAWS).astype(np.float32)
        self.load(cap)
        cdef i32 variable
        with nogil:
            for variable in range(self.variables):
                self.total += self.table[self.rows[variable] + self.slot[variable]]
                self.spread(variable, self.slot[variable], 1)
        self.values = self.values

    cdef load(self, i64 cap):
        cdef CostNetwork network = self.network
        cdef SparseCosts bands = self.bands
        values = tables.Values(network.sizes, network.rows, network.unary, bands.slot, cap)
        peaks, least, divisor = bands.survey(cap)
        arcs = tables.Arcs(network.starts, network.heads, bands.arc_data, peaks)
        self.unit, self.least_cost = tables.unit_and_least_cost(
            values, arcs, least, divisor, cap, DEAREST
        )
        entries, totals = bands.in_units(cap, self.unit)
        self.entries = entries
        table, rows, lengths = np.asarray(self.table), np.asarray(self.rows), np.asarray(bands.length)

        places, unary = rows[values.owners] + values.slots, tables.in_units(values.costs, self.unit)
        self.value_at = np.zeros(len(table), np.int32)
        table[:] = HOLE
        table[places], self.value_at[places] = unary, values.numbers
        self.slot = values.slots[values.firsts]

        chunks = tables.band_chunks(arcs, entries, rows, CHUNK)
        self.first_chunk, self.chunk_places, self.chunk_costs = chunks
        self.first_table, self.table_arcs = arcs.listed(~arcs.is_band)
        in_tables = arcs.width[~arcs.is_band].sum() / CHUNK
        self.chunks_a_move = 2 * (self.first_chunk[self.variables] + in_tables) / self.variables
        self.first_partner, self.partner_arcs = tables.partners(arcs, lengths)
        self.partner_heads = np.append(arcs.heads[self.partner_arcs], np.int32(0))
        self.chain = np.zeros(self.variables + 1, np.int32)
        self.is_member = np.zeros(self.variables, np.uint8)
        self.twins = tables.twins(arcs, totals, lengths)

    @property
    def cost(self):
        return int(self.total) * int(self.unit)

    @property
    def best_cost(self):
        return int(self.best_total) * int(self.unit)

    @property
    def best_values(self):
        return self.value_at[np.add(self.rows[:self.variables], self.best_slot)]

    @property
    def values(self):
        return self.value_at[np.add(self.rows[:self.variables], self.slot)]

    @values.setter
    def values(self, values):
        cdef i32[::1] wanted = self.network.checked_values(values)
        cdef i32 variable, slot
        with nogil:
            for variable in range(self.variables):
                slot = self.bands.slot[self.network.rows[variable] + wanted[variable]]
                if slot != self.slot[variable]:
                    self.move(variable, slot)
            self.best_total = self.total + 1
            self.note_best()

    cdef inline void note_best(self) noexcept nogil:
        if self.total < self.best_total:
            self.best_total = self.total
            memcpy(&self.best_slot[0], &self.slot[0], self.variables * sizeof(i32))

    cdef inline void spread(self, i32 variable, i32 slot, i32 sign) noexcept nogil:
        """Add to the neighbours' rows what this slot costs them, or take it away."""
        cdef i32* table = &self.table[0]
        cdef i32* row = table + slot
        cdef const i32* costs = &self.chunk_costs[0]
        cdef const i32* places = &self.chunk_places[0]
        cdef i64 index, chunk, first = self.first_chunk[variable], end = self.first_chunk[variable + 1]
        cdef i64 work = end - first
        cdef Arc arc
        for index in range(first, end):
            add_chunk(row + places[index], costs + CHUNK * index, sign)
        for index in range(self.first_table[variable], self.first_table[variable + 1]):
            arc = self.bands.arcs[self.table_arcs[index]]
            row = table + self.rows[self.network.heads[self.table_arcs[index]]]
            row += self.bands.lows[arc.lows + slot]
            costs = &self.entries[arc.at + slot * arc.width]
            for chunk in range(arc.width // CHUNK):
                add_chunk(row + CHUNK * chunk, costs + CHUNK * chunk, sign)
            work += TABLE_WORK + arc.width // CHUNK
        self.work += work

    cdef inline void move(self, i32 variable, i32 slot) noexcept nogil:
        cdef const i32* row = &self.table[self.rows[variable]]
        self.total += row[slot] - row[self.slot[variable]]
        self.spread(variable, self.slot[variable], -1)
        self.spread(variable, slot, 1)
        self.slot[variable] = slot
        self.work += MOVE_WORK

    cdef inline void rise(self) noexcept nogil:
        if self.variables <= FEW_VARIABLES:
            self.note_best()

    cdef inline i64 pair_cost(self, const Arc* arc, i32 tail, i32 head) noexcept nogil:
        cdef i32 index = head - (tail + arc.low if arc.lows < 0 else self.bands.lows[arc.lows + tail])
        if <u64>index >= <u64>arc.width:
            return 0
        return self.entries[arc.at + index + (0 if arc.lows < 0 else tail * arc.width)]

    cdef inline void try_swap(self, i32 one, i32 allowance) noexcept nogil:
        """Trade slots with a neighbour whose dear costs would stop either from going first."""
        cdef i32 first = self.first_partner[one], count = self.first_partner[one + 1] - first
        if not count:
            return
        cdef i32 index = self.partner_arcs[first + below(&self.state, count)]
        cdef i32 other = self.network.heads[index], here = self.slot[one], there = self.slot[other]
        cdef const i32* own = &self.table[self.rows[one]]
        cdef const i32* others = &self.table[self.rows[other]]
        cdef const Arc* arc = &self.bands.arcs[index]
        self.work += SWAP_WORK
        if own[there] >= HOLE or others[here] >= HOLE:
            return
        cdef i64 change = (
            own[there] - own[here] + others[here] - others[there]
            + self.pair_cost(arc, there, here) + self.pair_cost(arc, here, there)
            - self.pair_cost(arc, here, here) - self.pair_cost(arc, there, there)
        )
        # Variables that are alike in all respects would trade for ever, to no effect.
        if change <= allowance and (change or own[here] != others[here]):
            if change > 0:
                self.rise()
            self.move(one, there)
            self.move(other, here)

    cdef inline void try_chain(self, i32 one, i32 allowance) noexcept nogil:
        """Exchange two slots along the dear arcs that join them: a Kempe chain."""
        cdef i32 first = self.first_partner[one], count = self.first_partner[one + 1] - first
        if not count:
            return
        cdef const i32* slots = &self.slot[0]
        cdef const i32* heads = &self.partner_heads[0]
        cdef i32* chain = &self.chain[0]
        cdef u8* is_member = &self.is_member[0]
        cdef i32 here = slots[one], there = slots[heads[first + below(&self.state, count)]]
        cdef i32 at = 0, length = 1, index, member, old, new, head, end
        cdef i64 change = 0
        cdef const i32* row
        cdef const Arc* arc
        chain[0], is_member[one] = one, True
        while at < length and here != there:
            member, at = chain[at], at + 1
            old = slots[member]
            new, row = here + there - old, &self.table[self.rows[member]]
            if row[new] >= HOLE:
                change = HOLE
                break
            change += row[new] - row[old]
            first, end = self.first_partner[member], self.first_partner[member + 1]
            self.work += SWAP_WORK // 3 + (end - first) // 2
            for index in range(first, end):
                head = heads[index]
                if slots[head] == new:
                    # The table takes the head for staying. Each end of the arc mends half of that.
                    arc = &self.bands.arcs[self.partner_arcs[index]]
                    change += self.pair_cost(arc, new, old) - self.pair_cost(arc, new, new)
                    chain[length] = head
                    length += not is_member[head]
                    is_member[head] = True
                    self.work += 6
        for at in range(length):
            is_member[chain[at]] = False
        if here == there or change > allowance:
            return
        cdef i64 limit = self.total + allowance
        if change > 0:
            self.rise()
        for at in range(length):
            self.move(chain[at], here + there - slots[chain[at]])
        # Arcs that are not dear may join members too, and those are seen only now.
        for at in range(length if self.total > limit else 0):
            self.move(chain[at], here + there - slots[chain[at]])

    def anneal(self, double hot, double cold, i64 work, double swaps=0, double pace=1, bint chains=False):
        """Sweep the variables, cooling geometrically, until so much work is done.

        A visit draws an allowance, and then any value that adds no more than it. That is slice
        sampling: it has the Boltzmann distribution, and takes one pass of comparisons. The share
        `swaps` of the sweeps also tries swaps. A loosely bound variable is visited less often, so
        that it moves in at most the share `pace` of the sweeps. With `chains`, a swap takes along
        all that it would otherwise bring into a dear clash.
        """
        within(hot, "hot", 1e-300, 1e300)
        within(cold, "cold", 1e-300, 1e300)
        within(work, "work", 1, 2**60)
        within(pace, "pace", 0.001, 1)
        cdef i64 start = self.work
        cdef u64 most_unrest = <u64>(pace * WHOLE * WHOLE)
        cdef i32 variable, length, count, slot, here, allowance, limit
        cdef const i32* row
        cdef double heat
        cdef u64 word
        cdef bint swapping
        with nogil:
            while self.work - start < work:
                heat = hot * (cold / hot) ** (<double>(self.work - start) / work) / self.unit
                heat = min(heat, DEAREST / log(2.0 * DRAWS))
                swapping = uniform(&self.state) < swaps
                for variable in range(self.variables):
                    word = next_word(&self.state)
                    if ((word >> 16) & (WHOLE - 1)) * self.unrest[variable] > most_unrest:
                        self.work += VISIT_WORK // 2
                        continue
                    self.unrest[variable] -= self.unrest[variable] // MEMORY
                    allowance = <i32>(heat * self.draws[word & (DRAWS - 1)])
                    row, here = &self.table[self.rows[variable]], self.slot[variable]
                    length = self.bands.length[variable]
                    self.work += VISIT_WORK + length // 16
                    slot, limit = here, row[here] + allowance
                    if self.network.sizes[variable] == 2 and here < 2 and row[1 - here] < HOLE:
                        # Of two values, the other is always the better draw.
                        count = 1 + (row[1 - here] <= limit)
                        slot ^= count - 1
                    else:
                        count = self.vector.count_at_most(row, &self.zeros[0], length, limit)
                        if count > 1:
                            self.vector.list_at_most(row, &self.zeros[0], length, limit, &self.places[0])
                            self.work += 2 * VISIT_WORK
                            slot = self.places[((word >> 32) * <u64>count) >> 32]
                    if slot != here:
                        if row[slot] > row[here]:
                            self.rise()
                        self.move(variable, slot)
                        self.unrest[variable] += WHOLE // MEMORY
                    if swapping and chains:
                        self.try_chain(variable, <i32>(heat * self.draws[(word >> 12) & (DRAWS - 1)]))
                    elif swapping and count == 1:
                        self.try_swap(variable, allowance)
                self.note_best()

    def matched(self, values):
        """The values, traded among interchangeable variables so as to lie close to the present ones."""
        wanted = self.network.checked_values(values)
        cdef i32[::1] goal = np.asarray(self.bands.slot)[self.network.rows[:self.variables] + wanted]
        cdef i32 index, one, other, _
        cdef double kept, traded
        with nogil:
            for _ in range(MATCHING_PASSES):
                for index in range(self.twins.shape[0]):
                    one, other = self.twins[index, 0], self.twins[index, 1]
                    if self.table[self.rows[one] + goal[other]] >= HOLE:
                        continue
                    if self.table[self.rows[other] + goal[one]] >= HOLE:
                        continue
                    kept = apart(goal[one], self.slot[one]) + apart(goal[other], self.slot[other])
                    traded = apart(goal[other], self.slot[one]) + apart(goal[one], self.slot[other])
                    if traded < kept:
                        goal[one], goal[other] = goal[other], goal[one]
        return self.value_at[np.add(self.rows[:self.variables], goal)]

    def relink(self, values, double share):
        """Take over this share of the values that differ, each time the cheapest of a few."""
        within(share, "share", 0, 1)
        wanted = self.network.checked_values(values)
        cdef i32[::1] goal = np.asarray(self.bands.slot)[self.network.rows[:self.variables] + wanted]
        cdef i32[::1] left = np.flatnonzero(np.not_equal(goal, self.slot)).astype(np.int32)
        cdef i32 count = left.shape[0], stop = <i32>(count * (1 - share))
        cdef i32 index, chosen = 0, change, least, _
        cdef const i32* row
        with nogil:
            while count > stop:
                least = HOLE
                for _ in range(min(count, CANDIDATES)):
                    index = below(&self.state, count)
                    row = &self.table[self.rows[left[index]]]
                    change = row[goal[left[index]]] - row[self.slot[left[index]]]
                    if change < least:
                        least, chosen = change, index
                self.move(left[chosen], goal[left[chosen]])
                count -= 1
                left[chosen] = left[count]
            self.best_total = self.total + 1
            self.note_best()
