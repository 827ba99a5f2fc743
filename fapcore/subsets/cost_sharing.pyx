"""A Lagrangian bound for subset interconnection, for problems too large for the LP."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._types cimport i32, i64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.subsets.system cimport SubsetSystem


@cython.final
cdef class CostSharing:
    """Splits each edge's cost among the subsets that hold it, and adds up their cheapest trees.

    A subset's share of an edge grows whenever its tree uses it. The best split gives the LP bound.
    """
    cdef readonly double bound
    cdef SubsetSystem system
    cdef i64[::1] square_at
    cdef float[::1] weight  # a square for each subset
    cdef double[::1] total, price, key  # the sum of weights, and cost over it, by edge from 1
    cdef i32[::1] open_, parent

    def __cinit__(self, SubsetSystem system not None):
        sizes = np.diff(system.starts).astype(np.int64)
        self.system, self.square_at = system, np.append(0, np.cumsum(sizes * sizes))
        self.weight = np.ones(self.square_at[system.subsets] + 1, np.float32)
        self.total, self.price = np.zeros((2, system.edges + 1))
        self.key = np.zeros(system.nodes)
        self.open_, self.parent = np.zeros((2, system.nodes), np.int32)
        cdef i32 subset, one, other
        for subset in range(system.subsets):
            for one in range(system.starts[subset], system.starts[subset + 1]):
                for other in range(system.starts[subset], one):
                    self.total[system.edge_at[system.listing[one], system.listing[other]] + 1] += 1

    def step(self, double growth, Deadline deadline=None):
        """One round, in which each used share grows by this fraction. Returns the best bound."""
        if not 0 <= growth <= 10:
            raise ValueError("growth must lie in 0..10")
        cdef i32 edge, subset
        cdef double value = 0
        with nogil:
            self.price[0] = INFINITY
            for edge in range(self.system.edges):
                self.price[edge + 1] = self.system.cost[edge] / max(self.total[edge + 1], 1)
            for subset in range(self.system.subsets):
                value += self.span(subset, growth)
                if expired(deadline):
                    break
        self.bound = max(self.bound, value * (1 - 1e-9))
        return self.bound

    cdef double span(self, i32 subset, double growth) noexcept nogil:
        cdef i32 size = self.system.starts[subset + 1] - self.system.starts[subset]
        cdef const i32* nodes = &self.system.listing[self.system.starts[subset]]
        cdef float* weight = &self.weight[self.square_at[subset]]
        cdef i32 left, place, nearest, node, last = 0
        cdef i64 entry
        cdef double value = 0, cost
        cdef float grown
        for place in range(size - 1):
            self.open_[place], self.parent[place], self.key[place] = place + 1, 0, INFINITY
        for left in range(size - 1, 0, -1):
            nearest = 0
            for place in range(left):
                node = self.open_[place]
                cost = self.price[self.system.edge_at[nodes[last], nodes[node]] + 1]
                cost *= weight[<i64>last * size + node]
                if cost < self.key[place]:
                    self.key[place], self.parent[place] = cost, last
                nearest = place if self.key[place] < self.key[nearest] else nearest
            value += self.key[nearest]
            last, node = self.open_[nearest], self.parent[nearest]
            entry = <i64>last * size + node
            grown = <float>min(weight[entry] * (1 + growth), 1e30)
            self.total[self.system.edge_at[nodes[last], nodes[node]] + 1] += <double>grown - weight[entry]
            weight[entry] = weight[<i64>node * size + last] = grown
            self.open_[nearest], self.parent[nearest] = self.open_[left - 1], self.parent[left - 1]
            self.key[nearest] = self.key[left - 1]
        return value
