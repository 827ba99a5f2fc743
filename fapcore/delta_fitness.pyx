"""Counts the pairs of transmitters that are too close, and the change that one move makes."""
import numpy as np

cimport cython
from libc.stdlib cimport abs

from fapcore._types cimport i32, i64
from fapcore.network cimport Network
from fapcore.vector cimport loops

from fapcore._arrays import adjacency, integers


@cython.final
cdef class DeltaFitness:
    """Formulas (1) and (2) of Hao and Dorne, for complete plans of one network."""

    def __cinit__(self, Network network not None):
        pairs, gaps = network.transmitter_pairs()
        self.network = network
        self.starts, heads, halves = adjacency(pairs, network.transmitters)
        self.heads, self.gaps = np.pad(heads, (0, 1)), np.pad(gaps[halves >> 1], (0, 1))

    cdef i32 at(self, const i32* plan, i32 transmitter, i32 channel) noexcept nogil:
        cdef i32 first = self.starts[transmitter], count = self.starts[transmitter + 1] - first
        return loops().count_near(plan, &self.heads[first], &self.gaps[first], count, channel)

    cdef i64 count(self, const i32* plan, i32* conflicts) noexcept nogil:
        cdef i32 transmitter
        cdef i64 twice = 0
        for transmitter in range(self.network.transmitters):
            conflicts[transmitter] = self.at(plan, transmitter, plan[transmitter])
            twice += conflicts[transmitter]
        return twice // 2

    cdef i32 move(self, i32* plan, i32* conflicts, i32 transmitter, i32 channel) noexcept nogil:
        """Make the move, keep each transmitter's count, and return the change in the total."""
        cdef i32 arc, other, change, total = 0, source = plan[transmitter]
        for arc in range(self.starts[transmitter], self.starts[transmitter + 1]):
            other = plan[self.heads[arc]]
            change = (abs(other - channel) < self.gaps[arc]) - (abs(other - source) < self.gaps[arc])
            conflicts[self.heads[arc]] += change
            total += change
        conflicts[transmitter] += total
        plan[transmitter] = channel
        return total

    def conflicts(self, plan):
        """Each transmitter's number of conflicts. Their sum is twice the plan's."""
        cdef i32[::1] channels = np.pad(self.network.checked_plan(plan, 0), (0, 1))
        cdef i32[::1] counts = np.zeros(channels.shape[0], np.int32)
        with nogil:
            self.count(&channels[0], &counts[0])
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
