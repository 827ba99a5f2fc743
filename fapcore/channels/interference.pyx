"""Co-channel and adjacent-channel interference between the cells of a network."""
import numpy as np

cimport cython
from libc.stdlib cimport abs

from fapcore.base._types cimport i32, i64
from fapcore.channels.network cimport Network

from fapcore.base._arrays import adjacency, edge_list, listed_edges, reals


@cython.final
cdef class Interference:
    """Each pair of transmitters along an edge pays `co` on one channel, `adjacent` on neighbours."""

    def __cinit__(self, Network network not None, edges=(), co=(), adjacent=()):
        pairs = edge_list(edges, network.cells)
        self.network = network
        self.starts, self.heads, halves = adjacency(pairs, network.cells)
        self.co = reals(co, "co", (len(pairs),), 0, 1e100)[halves >> 1]
        self.adjacent = reals(adjacent, "adjacent", (len(pairs),), 0, 1e100)[halves >> 1]

    def __reduce__(self):
        edges, once = listed_edges(self.starts, self.heads)
        return Interference, (self.network, edges, np.asarray(self.co)[once], np.asarray(self.adjacent)[once])

    cdef double at(self, const i32* plan, i32 cell, i32 channel) noexcept nogil:
        cdef i32 arc, head, other, equal, beside
        cdef double cost = 0
        for arc in range(self.starts[cell], self.starts[cell + 1]):
            head, equal, beside = self.heads[arc], 0, 0
            for other in range(self.network.first[head], self.network.first[head + 1]):
                equal += plan[other] == channel
                beside += abs(plan[other] - channel) == 1
            cost += equal * self.co[arc] + beside * self.adjacent[arc]
        return cost

    cdef double total(self, const i32* plan) noexcept nogil:
        cdef i32 transmitter
        cdef double cost = 0
        for transmitter in range(self.network.transmitters):
            cost += self.at(plan, self.network.cell_of[transmitter], plan[transmitter])
        return cost / 2

    def measure(self, plan):
        """A complete plan's pairs of transmitters that are too close, and its interference."""
        cdef Network network = self.network
        cdef i32[::1] channels = np.append(network.checked_plan(plan, 0), 0).astype(np.int32)
        cdef i32 one, other, cell, arc, head
        cdef i64 twice = 0
        cdef double cost
        with nogil:
            for one in range(network.transmitters):
                cell = network.cell_of[one]
                for other in range(network.first[cell], one):
                    twice += 2 * (abs(channels[one] - channels[other]) < network.own_gap[cell])
                for arc in range(network.starts[cell], network.starts[cell + 1]):
                    head = network.heads[arc]
                    for other in range(network.first[head], network.first[head + 1]):
                        twice += abs(channels[one] - channels[other]) < network.gaps[arc]
            cost = self.total(&channels[0])
        return twice // 2, cost
