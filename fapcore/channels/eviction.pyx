"""Fits all demands into a band by evicting: the plan stays free of conflicts but has gaps."""
import numpy as np

cimport cython
from libc.stdlib cimport abs
from libc.string cimport memset

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below, next_word
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport Loops, loops, padded

cdef i32 CLOSED = 1 << 30


@cython.final
cdef class EvictionSearch:
    """An unserved transmitter goes where it evicts the least weight, and its cell gains weight.

    It keeps no table, so its memory follows the network, whatever the number of channels.
    """
    cdef readonly i64 moves
    cdef Network network
    cdef u64 state
    cdef i32 low, width, heaviest, patience
    cdef i64 regime_end
    cdef bint circular
    cdef i32[::1] channel  # by transmitter, from low; -1 if unserved
    cdef i32[::1] weight  # by cell
    cdef i32[::1] left_channel  # the slot that each transmitter was last evicted from
    cdef i64[::1] tabu_until
    cdef i32[::1] steps, costs
    cdef object storage
    cdef IndexSet unserved

    def __cinit__(self, Network network not None, u64 seed):
        self.network, self.state, self.width = network, seed, network.channels
        self.channel = np.full(network.transmitters, -1, np.int32)
        self.weight = np.ones(network.cells, np.int32)
        self.left_channel = np.zeros(network.transmitters, np.int32)
        self.tabu_until = np.zeros(network.transmitters, np.int64)
        self.steps = np.zeros(network.channels + 2 * network.widest + 16, np.int32)
        self.costs = np.zeros(padded(network.channels), np.int32)
        self.storage = np.empty((2, network.transmitters + 1), np.int32)
        self.unserved = index_set(self.storage)
        self.reset(self.channel, 0, network.channels - 1)

    def reset(self, plan, i32 low, i32 high, bint circular=False):
        """Continue from a plan without conflicts, less what lies outside low..high.

        On a circular band the last channel is next to the first.
        """
        self.network.check_window(low, high)
        if circular and high - low + 1 < self.network.widest:
            raise ValueError("a circular band must be as wide as the largest separation")
        channels = self.network.checked_plan(plan)
        self.channel = np.where((low <= channels) & (channels <= high), channels - low, -1)
        self.low, self.width, self.circular = low, high - low + 1, circular
        self.tabu_until[:] = 0
        set_clear(&self.unserved)
        cdef i32 transmitter
        for transmitter in range(self.network.transmitters):
            if self.channel[transmitter] < 0:
                set_add(&self.unserved, transmitter)

    @property
    def plan(self):
        channels = np.asarray(self.channel)
        return np.where(channels < 0, channels, channels + self.low)

    def run(self, i64 work, Deadline deadline=None):
        """Search for about `work` steps. True once every transmitter is served."""
        cdef const Loops* vector = loops()
        with nogil:
            while self.unserved.size and work > 0:
                if self.moves >= self.regime_end:
                    self.change_regime()
                work -= self.serve(
                    self.unserved.items[below(&self.state, self.unserved.size)], vector
                )
                self.moves += 1
                if self.moves & 63 == 0 and expired(deadline):
                    break
        return self.unserved.size == 0

    cdef void change_regime(self) noexcept nogil:
        """No one memory length suits all networks, so draw new ones now and then."""
        self.regime_end = self.moves + 2000 + 10 * <i64>self.network.transmitters
        self.patience = 1 << below(&self.state, 4)
        self.heaviest = min(
            25 << below(&self.state, 4), (CLOSED >> 2) // (self.network.transmitters + 1) + 1
        )

    cdef inline i32 charge(self, i32 cell, i32 gap) noexcept nogil:
        """Add the cell's weight around each of its channels, as steps of a running sum."""
        cdef i32* steps = &self.steps[self.network.widest]
        cdef i32 other, at, weight = self.weight[cell]
        cdef i32 first = self.network.first[cell], end = self.network.first[cell + 1]
        for other in range(first, end):
            at = self.channel[other]
            if at >= 0:
                steps[at - gap + 1] += weight
                steps[at + gap] -= weight
        return end - first + 4

    cdef inline void evict(self, i32 cell, i32 gap, i32 target) noexcept nogil:
        cdef i32 other, distance, first = self.network.first[cell]
        cdef i32 tenure = 10 + self.patience * (self.network.first[cell + 1] - first)
        for other in range(first, self.network.first[cell + 1]):
            distance = abs(self.channel[other] - target)
            if self.circular:
                distance = min(distance, self.width - distance)
            if distance < gap and self.channel[other] >= 0:
                self.left_channel[other], self.channel[other] = self.channel[other], -1
                self.tabu_until[other] = self.moves + 2 + below(&self.state, tenure)
                set_add(&self.unserved, other)

    cdef i64 serve(self, i32 transmitter, const Loops* vector) noexcept nogil:
        cdef i32 cell = self.network.cell_of[transmitter], margin = self.network.widest
        cdef i32 arc, at, least, width = self.width, total = 0
        cdef i32* costs = &self.costs[0]
        cdef i32* steps = &self.steps[0]
        cdef const u8* allowed = &self.network.masks[self.network.mask_of[cell], self.low]
        memset(steps, 0, (width + 2 * margin) * sizeof(i32))
        cdef i64 work = 30 + width // 2 + margin + self.charge(cell, self.network.own_gap[cell])
        for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
            work += self.charge(self.network.heads[arc], self.network.gaps[arc])
        for at in range(width + 2 * margin):
            total += steps[at]
            steps[at] = total
        for at in range(width):
            costs[at] = steps[margin + at] if allowed[at] else CLOSED
        for at in range(width, padded(width)):
            costs[at] = CLOSED
        if self.circular:
            for at in range(margin):
                costs[width - margin + at] += steps[at]
                costs[at] += steps[margin + width + at]
        for at in range(self.network.first[cell], self.network.first[cell + 1]):
            if self.channel[at] >= 0:
                costs[self.channel[at]] = CLOSED
            if self.tabu_until[at] > self.moves and costs[self.left_channel[at]]:
                costs[self.left_channel[at]] = CLOSED
        least = vector.minimum(costs, padded(width))
        if least >= CLOSED:
            return work
        at = vector.pick_equal(costs, padded(width), least, next_word(&self.state))
        if least:
            self.evict(cell, self.network.own_gap[cell], at)
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.evict(self.network.heads[arc], self.network.gaps[arc], at)
            self.gain_weight(cell)
        self.channel[transmitter] = at
        set_remove(&self.unserved, transmitter)
        return 3 * work

    cdef inline void gain_weight(self, i32 cell) noexcept nogil:
        self.weight[cell] += 1
        if self.weight[cell] > self.heaviest:
            for cell in range(self.network.cells):
                self.weight[cell] = (self.weight[cell] + 1) >> 1
