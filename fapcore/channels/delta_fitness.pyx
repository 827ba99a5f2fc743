"""Counts the pairs of transmitters that are too close, and the change that one move makes."""
import numpy as np

cimport cython
from libc.stdlib cimport abs
from libc.string cimport memset

from fapcore.base._types cimport i32, i64, u64
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport loops

from fapcore.base import vector
from fapcore.base._arrays import integers, offsets


cdef extern from "_delta_fitness.h" nogil:
    void fap_add_shared(const u64* bits, const u64* rows, i32 words, i32 count, i32* sums)

cdef enum:
    WORDS_PER_ARC = 2  # words of a set that take as long as one arc


@cython.final
cdef class DeltaFitness:
    """Formulas (1) and (2) of Hao and Dorne, for complete plans of one network."""

    def __cinit__(self, Network network not None):
        demand, cells = np.diff(network.first), np.arange(network.cells)
        tails = np.repeat(cells, np.diff(network.starts))
        sizes = demand[np.asarray(network.heads)]
        degrees = np.bincount(tails, sizes, network.cells).astype(np.int64) + demand - 1
        self.network, self.starts = network, offsets(np.repeat(degrees, demand))
        self.heads, self.gaps = np.zeros((2, self.starts[network.transmitters] + 1), np.int32)
        self.wide = np.zeros(network.transmitters, np.int32)
        self.words = network.transmitters // 64 + 1
        cdef i64 narrow
        with nogil:
            narrow = self.list_arcs()
        if vector.current() != "portable":
            self.most_sets = WORDS_PER_ARC * narrow // max(network.transmitters, 1) // self.words
        self.rivals = np.zeros((network.transmitters if self.most_sets else 0, self.words), np.uint64)
        cdef i32 transmitter, arc, head
        with nogil:
            for transmitter in range(self.rivals.shape[0]):
                for arc in range(self.starts[transmitter], self.wide[transmitter]):
                    head = self.heads[arc]
                    self.rivals[transmitter, head >> 6] |= <u64>1 << (head & 63)

    def __reduce__(self):
        return DeltaFitness, (self.network,)

    cdef i64 list_arcs(self) noexcept nogil:
        """Those with a gap of 1 go first, as they need only a test for equality. Counts them."""
        cdef i32 transmitter, cell, arc, head, gap, other, place, front, back, end
        cdef i64 narrow = 0
        for transmitter in range(self.network.transmitters):
            cell = self.network.cell_of[transmitter]
            front, back = self.starts[transmitter], self.starts[transmitter + 1]
            end = self.network.starts[cell + 1]
            for arc in range(self.network.starts[cell], end + 1):
                head = self.network.heads[arc] if arc < end else cell
                gap = self.network.gaps[arc] if arc < end else self.network.own_gap[cell]
                for other in range(self.network.first[head], self.network.first[head + 1]):
                    if other != transmitter:
                        place = front if gap == 1 else back - 1
                        self.heads[place], self.gaps[place] = other, gap
                        front += gap == 1
                        back -= gap != 1
            self.wide[transmitter] = front
            narrow += front - self.starts[transmitter]
        return narrow

    cdef i32 at(self, const i32* plan, i32 transmitter, i32 channel) noexcept nogil:
        cdef i32 first = self.starts[transmitter], count = self.starts[transmitter + 1] - first
        return loops().count_near(plan, &self.heads[first], &self.gaps[first], count, channel)

    cdef i64 count(self, Tracked* it) noexcept nogil:
        """Work out all that is tracked from the plan alone, and return its conflicts."""
        cdef i32 transmitter, channel, first, found, words = self.words
        cdef i64 twice = 0
        if it.holders:
            memset(it.holders, 0, it.width * words * sizeof(u64))
            for transmitter in range(self.network.transmitters):
                first = (it.plan[transmitter] - it.low) * words
                it.holders[first + (transmitter >> 6)] |= <u64>1 << (transmitter & 63)
        for transmitter in range(self.network.transmitters):
            channel = it.plan[transmitter]
            first = self.wide[transmitter] if it.holders else self.starts[transmitter]
            found = loops().count_near(
                it.plan, &self.heads[first], &self.gaps[first],
                self.starts[transmitter + 1] - first, channel,
            )
            if it.holders:
                fap_add_shared(
                    &self.rivals[transmitter, 0], it.holders + (channel - it.low) * words, words, 1,
                    &found,
                )
            it.conflicts[transmitter] = found
            twice += found
        return twice // 2

    cdef void price(self, Tracked* it, i32 transmitter, i32* counts) noexcept nogil:
        """Formula (2) for all channels from low at once. It writes one spare entry after them."""
        cdef const i32* plan = it.plan
        cdef const i32* heads = &self.heads[0]
        cdef const i32* gaps = &self.gaps[0]
        cdef i32 arc, at, running = 0, low = it.low, width = it.width
        cdef i32 wide = self.wide[transmitter], end = self.starts[transmitter + 1]
        memset(counts, 0, (width + 1) * sizeof(i32))
        if wide < end:
            for arc in range(wide, end):
                at = plan[heads[arc]] - low
                counts[max(at - gaps[arc] + 1, 0)] += 1
                counts[min(at + gaps[arc], width)] -= 1
            for at in range(width):
                running += counts[at]
                counts[at] = running
        if it.holders:
            fap_add_shared(&self.rivals[transmitter, 0], it.holders, self.words, width, counts)
        else:
            for arc in range(self.starts[transmitter], wide):
                counts[plan[heads[arc]] - low] += 1

    cdef i32 move(self, Tracked* it, i32 transmitter, i32 channel) noexcept nogil:
        """Make the move, keep each transmitter's count, and return the change in the total."""
        cdef i32* plan = it.plan
        cdef i32* conflicts = it.conflicts
        cdef const i32* heads = &self.heads[0]
        cdef const i32* gaps = &self.gaps[0]
        cdef i32 arc, at, head, change, total = 0, source = plan[transmitter]
        cdef u64* left
        cdef u64* joined
        if it.holders:
            left = it.holders + (source - it.low) * self.words
            joined = it.holders + (channel - it.low) * self.words
            total = loops().trade_rivals(&self.rivals[transmitter, 0], left, joined, self.words, conflicts)
            left[transmitter >> 6] ^= <u64>1 << (transmitter & 63)
            joined[transmitter >> 6] ^= <u64>1 << (transmitter & 63)
        else:
            for arc in range(self.starts[transmitter], self.wide[transmitter]):
                at = plan[heads[arc]]
                if at == source or at == channel:
                    change = (at == channel) - (at == source)
                    conflicts[heads[arc]] += change
                    total += change
        for arc in range(self.wide[transmitter], self.starts[transmitter + 1]):
            head = heads[arc]
            change = (abs(plan[head] - channel) < gaps[arc]) - (abs(plan[head] - source) < gaps[arc])
            conflicts[head] += change
            total += change
        conflicts[transmitter] += total
        plan[transmitter] = channel
        return total

    def conflicts(self, plan):
        """Each transmitter's number of conflicts. Their sum is twice the plan's."""
        cdef i32[::1] channels = np.pad(self.network.checked_plan(plan, 0), (0, 1))
        cdef i32[::1] counts = np.zeros(channels.shape[0], np.int32)
        cdef Tracked it = Tracked(&channels[0], &counts[0], NULL, 0, self.network.channels)
        with nogil:
            self.count(&it)
        return np.asarray(counts)[:self.network.transmitters]

    def deltas(self, plan, transmitters, channels, bint apply=True):
        """What each move adds to the conflicts: in sequence, or each on the plan as given."""
        cdef i32[::1] state = np.pad(self.network.checked_plan(plan, 0), (0, 1))
        cdef i32[::1] movers = integers(transmitters, "transmitters", high=state.shape[0] - 2)
        cdef i32[::1] targets = integers(
            channels, "channels", (movers.shape[0],), high=self.network.channels - 1
        )
        changes = np.empty(movers.shape[0], np.int32)
        cdef i32[::1] out = changes
        cdef i32 step, mover
        with nogil:
            for step in range(movers.shape[0]):
                mover = movers[step]
                out[step] = self.at(&state[0], mover, targets[step])
                out[step] -= self.at(&state[0], mover, state[mover])
                if apply:
                    state[mover] = targets[step]
        return changes
