"""A network's costs without their zeros, so that a move touches few entries of a neighbour's row."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._types cimport i32, i64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Term, loops

from fapcore.base._arrays import integers, within

cdef i64 MOST_HOLES = 3  # an axis may be so many times as long as the largest domain
cdef i64 READS_AN_ENTRY = 150  # pairs of values that may be read for each entry that may be kept


cdef inline i64 common_divisor(i64 one, i64 other) noexcept nogil:
    while other:
        one, other = other, one % other
    return one


cdef inline i64 end_of(SparseCosts bands, i32 arc) noexcept nogil:
    """Where an arc's entries end. Incomplete bands have none."""
    if not bands.complete:
        return 0
    return bands.used if arc + 1 == bands.network.heads.shape[0] else bands.arcs[arc + 1].at


@cython.final
cdef class SparseCosts:
    """Each value has a slot: its place on a common axis if there is one, or else its index.

    The axis is that of the rules, or that of `positions`, which has a number for each value.
    An arc whose costs depend only on the difference of the slots is kept as one band. Any other
    keeps, for each tail slot, the stretch of the head's row that is not zero. `complete` is false if
    that takes more than `most_entries`, or if the deadline passes.
    """

    def __cinit__(
        self, CostNetwork network not None, i64 most_entries, positions=None, Deadline deadline=None
    ):
        within(most_entries, "most_entries", 0, 2**30)
        self.network = network
        self.choose_axis(positions)
        self.arc_data = np.zeros((network.heads.shape[0] + 1, 4), np.int32)
        self.arcs = <Arc*>&self.arc_data[0, 0]
        cdef i64 longest = self.lengths.max(initial=16), reads = 0, size
        self.diagonal = np.zeros(2 * longest + CHUNK, np.int64)
        # Memory that is never written costs nothing.
        self.entries = np.zeros(most_entries + CHUNK, np.int64)
        self.lows = np.zeros(most_entries // CHUNK + 1, np.int32)
        self.block = np.zeros(min(longest * longest, most_entries) + 1, np.int64)
        cdef i32 tail, head, arc
        with nogil:
            for tail in range(network.variables):
                for arc in range(network.starts[tail], network.starts[tail + 1]):
                    head = network.heads[arc]
                    size = <i64>self.length[tail] * self.length[head]
                    if self.used + size > most_entries or reads > READS_AN_ENTRY * most_entries:
                        return
                    if self.read_rules(tail, arc):
                        self.keep_band(tail, arc)
                        continue
                    reads += <i64>network.sizes[tail] * network.sizes[head]
                    self.read_block(tail, arc)
                    if self.read_diagonals(tail, head):
                        self.keep_band(tail, arc)
                    else:
                        self.keep_table(tail, arc)
                if expired(deadline):
                    return
        self.complete = True

    def survey(self, i64 cap):
        """With costs lowered to the cap: each arc's dearest, the least above 0, and the common
        divisor of those below the cap, or 0 if there are none.
        """
        peaks = np.zeros(self.network.heads.shape[0], np.int64)
        cdef i64[::1] out = peaks
        cdef i64 at, cost, peak, least = cap, divisor = 0, seen = 0
        cdef i32 arc
        with nogil:
            for arc in range(out.shape[0]):
                peak = 0
                for at in range(self.arcs[arc].at, end_of(self, arc)):
                    cost = self.entries[at]
                    peak = max(peak, cost)
                    if (cost != seen) & (cost > 0) & (cost < cap):  # costs come in runs
                        seen, least = cost, min(least, cost)
                        divisor = 1 if divisor == 1 else common_divisor(cost, divisor)
                out[arc] = min(peak, cap)
        return peaks, least, divisor

    def in_units(self, i64 cap, i64 unit):
        """The entries, lowered to the cap and rounded up to whole units, and each arc's sum."""
        within(unit, "unit", 1, 2**62)
        within(cap, "cap", 1, 2**62)
        entries = np.zeros(self.used + CHUNK, np.int32)
        totals = np.zeros(self.network.heads.shape[0], np.int64)
        cdef i32[::1] out = entries
        cdef i64[::1] sums = totals
        cdef i64 at, cost, total, seen = 0
        cdef i32 arc, units = 0
        with nogil:
            for arc in range(sums.shape[0]):
                total = 0
                for at in range(self.arcs[arc].at, end_of(self, arc)):
                    cost = self.entries[at]
                    if (cost != seen) & (cost > 0):
                        seen, units = cost, <i32>((min(cost, cap) + unit - 1) // unit)
                    out[at] = units & -<i32>(cost > 0)
                    total += out[at]
                sums[arc] = total
        return entries, totals

    cdef choose_axis(self, positions):
        cdef CostNetwork network = self.network
        sizes, rows = np.asarray(network.sizes), np.asarray(network.rows)
        owner = np.repeat(np.arange(len(sizes)), sizes)
        slots = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
        places = rows[owner] + slots
        lengths = sizes
        first_terms = np.asarray(network.first_term)[np.asarray(network.starts)]
        starts = np.asarray(network.term_data)[first_terms[:len(sizes)], 2]
        ruled = ((np.diff(first_terms) > 0) & (starts >= 0))[owner]
        if positions is None:
            positions = np.asarray(network.pool)[(starts[owner] + slots)[ruled]]
        else:
            positions = integers(positions, "positions", owner.shape, -2**60, 2**60, np.int64)
            ruled[:] = True
        if ruled.any():
            origin = positions.min()
            step = max(np.gcd.reduce(positions - origin), 1)
            spread = slots.copy()
            spread[ruled] = (positions - origin) // step
            extent = int(spread.max()) + 1
            if extent <= MOST_HOLES * sizes.max():
                if np.diff(np.sort(owner * extent + spread)).all():
                    slots, lengths = spread, np.full(len(sizes), extent)
                    self.origin, self.step = origin, step
        self.slots, self.lengths = slots.astype(np.int32), ((lengths + 15) & ~15).astype(np.int32)
        by_place = np.zeros(rows[len(sizes)] + 1, np.int32)
        by_place[places] = slots
        self.slot, self.length = by_place, self.lengths.copy()

    cdef bint on_axis(self, i32 variable, i64 start) noexcept nogil:
        cdef const i32* slot = &self.slot[self.network.rows[variable]]
        cdef i32 value
        for value in range(self.network.sizes[variable]):
            if self.network.pool[start + value] != self.origin + self.step * slot[value]:
                return False
        return True

    cdef bint read_rules(self, i32 tail, i32 arc) noexcept nogil:
        """Fill the diagonals straight from the terms, if all are rules on the axis."""
        cdef i32 length = self.length[tail], index
        cdef i64 distance, last
        cdef const Term* term
        if not self.step:
            return False
        memset(&self.diagonal[0], 0, (2 * length + CHUNK) * sizeof(i64))
        for index in range(self.network.first_term[arc], self.network.first_term[arc + 1]):
            term = &self.network.terms[index]
            if term.tail < 0 or not self.on_axis(tail, term.tail):
                return False
            if not self.on_axis(self.network.heads[arc], term.head):
                return False
            last = min((term.low + term.width) // self.step, length - 1)
            for distance in range((term.low + self.step - 1) // self.step, last + 1):
                self.diagonal[length + distance] += term.cost
                if distance:
                    self.diagonal[length - distance] += term.cost
        return True

    cdef void read_block(self, i32 tail, i32 arc) noexcept nogil:
        """The arc's whole table, by values, in rows of the head's length."""
        cdef i32 length = self.length[self.network.heads[arc]], index, value
        cdef Term term
        memset(&self.block[0], 0, <i64>self.network.sizes[tail] * length * sizeof(i64))
        for index in range(self.network.first_term[arc], self.network.first_term[arc + 1]):
            term = self.network.terms[index]
            for value in range(self.network.sizes[tail]):
                term.row = <i64>value * length
                loops().shift_costs(&self.block[0], &term, 1, &self.network.pool[0], -1, value)

    cdef bint read_diagonals(self, i32 tail, i32 head) noexcept nogil:
        """Fill the diagonals from the block, if each holds one cost."""
        cdef i32 length = self.length[head], one, other, index
        cdef const i32* tail_slot = &self.slot[self.network.rows[tail]]
        cdef const i32* head_slot = &self.slot[self.network.rows[head]]
        cdef const i64* row
        cdef i64* seen
        if self.length[tail] != length:
            return False
        for index in range(2 * length + CHUNK):
            self.diagonal[index] = -1
        for one in range(self.network.sizes[tail]):
            row, seen = &self.block[<i64>one * length], &self.diagonal[length - tail_slot[one]]
            for other in range(self.network.sizes[head]):
                if seen[head_slot[other]] != row[other]:
                    if seen[head_slot[other]] >= 0:
                        return False
                    seen[head_slot[other]] = row[other]
        for index in range(2 * length + CHUNK):
            self.diagonal[index] = max(self.diagonal[index], 0)
        return True

    cdef void keep_band(self, i32 tail, i32 arc) noexcept nogil:
        cdef i32 length = self.length[tail], first = 0, end = 2 * length, index
        while end > 0 and not self.diagonal[end - 1]:
            end -= 1
        while first < end and not self.diagonal[first]:
            first += 1
        cdef i32 width = (end - first + CHUNK - 1) & -CHUNK
        self.arcs[arc] = Arc(<i32>self.used, width, first - length, -1)
        for index in range(width):
            self.entries[self.used + index] = self.diagonal[first + index]
        self.used += width
        self.banded_arcs += 1
        if width:
            self.reach = max(self.reach, length - first, first + width - length)

    cdef void keep_table(self, i32 tail, i32 arc) noexcept nogil:
        cdef i32 head = self.network.heads[arc], length = self.length[head]
        cdef const i32* tail_slot = &self.slot[self.network.rows[tail]]
        cdef const i32* head_slot = &self.slot[self.network.rows[head]]
        cdef i32* lows = &self.lows[self.lows_used]
        cdef i32 one, other, low, high, width = CHUNK, extent = 0
        cdef const i64* row
        for one in range(self.network.sizes[tail]):
            row, low, high = &self.block[<i64>one * length], length, 0
            for other in range(self.network.sizes[head]):
                if row[other]:
                    low, high = min(low, head_slot[other]), max(high, head_slot[other])
            lows[tail_slot[one]] = low
            width = max(width, (high - low + CHUNK) & -CHUNK)
            extent = max(extent, tail_slot[one] + 1)
        for one in range(self.network.sizes[tail]):
            row, low = &self.block[<i64>one * length], min(lows[tail_slot[one]], length - width)
            lows[tail_slot[one]] = low
            for other in range(self.network.sizes[head]):
                if row[other]:
                    self.entries[self.used + tail_slot[one] * width + head_slot[other] - low] = row[other]
        self.arcs[arc] = Arc(<i32>self.used, width, 0, <i32>self.lows_used)
        self.used += extent * width
        self.lows_used += extent
