"""Separation for spanning trees and connected subgraphs: the most violated partition inequality."""
import numpy as np

cimport cython

from fapcore.base._containers cimport find_root
from fapcore.base._types cimport i32, i64, u8

from fapcore.base._arrays import adjacency, edge_list, integers, reals

cdef double TINY = 1e-9


@cython.final
@cython.internal
cdef class Pebbles:
    """A fractional pebble game. Each node has 1 to spend, and the ends of an edge pay for it.

    An edge fits into a forest only as far as its ends can gather more than 1. If they cannot, the
    nodes that they reach hold a full tree already, and become one block.
    """
    cdef i32[::1] starts, heads, halves, queue, came_by, block
    cdef i64[::1] seen
    cdef double[::1] free, paid  # by node, and by half-edge
    cdef i32[:, ::1] ends
    cdef i32 reached
    cdef i64 visit

    def __cinit__(self, i32 nodes, pairs):
        self.ends = pairs
        self.starts, self.heads, self.halves = adjacency(pairs, nodes)
        self.queue, self.came_by, self.block = np.zeros((3, nodes + 1), np.int32)
        self.seen, self.free = np.zeros(nodes, np.int64), np.zeros(nodes)
        self.paid = np.zeros(2 * len(pairs))

    cdef bint gather(self, i32 one, i32 other) noexcept nogil:
        """Bring something to one of the two nodes along a shortest path, if any leads to a surplus."""
        cdef i32 place = 0, node, arc, head, half
        cdef double amount
        self.visit += 1
        self.queue[0], self.queue[1], self.reached = one, other, 2
        self.seen[one] = self.seen[other] = self.visit
        while place < self.reached:
            node = self.queue[place]
            place += 1
            for arc in range(self.starts[node], self.starts[node + 1]):
                head = self.heads[arc]
                if self.paid[self.halves[arc]] <= TINY or self.seen[head] == self.visit:
                    continue
                self.seen[head], self.came_by[head] = self.visit, self.halves[arc]
                self.queue[self.reached] = head
                self.reached += 1
                if self.free[head] > TINY:
                    amount, node = self.free[head], head
                    while node != one and node != other:
                        half = self.came_by[node]
                        amount, node = min(amount, self.paid[half]), self.ends[half >> 1, half & 1]
                    self.free[head] -= amount
                    self.free[node] += amount
                    while head != node:
                        half = self.came_by[head]
                        self.paid[half] -= amount
                        self.paid[half ^ 1] += amount
                        head = self.ends[half >> 1, half & 1]
                    return True
        return False

    cdef double play(self, const u8* member, const double* values) noexcept nogil:
        """Return how much the edges among the members lack of a spanning tree."""
        cdef i32 node, edge, one, other
        cdef double lack = -1, fits
        for node in range(self.free.shape[0]):
            self.free[node], self.block[node] = 1, node
            lack += member[node]
        self.paid[:] = 0
        for edge in range(self.ends.shape[0]):
            one, other = self.ends[edge, 0], self.ends[edge, 1]
            if not (member[one] and member[other]) or (
                find_root(&self.block[0], one) == find_root(&self.block[0], other)
            ):
                continue
            while self.free[one] + self.free[other] < 1 + values[edge] - 100 * TINY:
                if not self.gather(one, other):
                    for node in range(self.reached):
                        self.block[find_root(&self.block[0], self.queue[node])] = find_root(
                            &self.block[0], one
                        )
                    break
            fits = max(min(values[edge], self.free[one] + self.free[other] - 1), 0)
            self.paid[2 * edge] = min(fits, self.free[one])
            self.paid[2 * edge + 1] = fits - self.paid[2 * edge]
            self.free[one] -= self.paid[2 * edge]
            self.free[other] -= self.paid[2 * edge + 1]
            lack -= fits
        return lack


def weakest_partitions(edges, values, members):
    """For each row of flags in `members`, the partition of those nodes whose crossing edges have
    the least value beyond one less than its number of blocks.

    Returns each node's block, named by one of its nodes or -1 outside, and each shortfall. Every
    block of several nodes holds more value than a tree on it would.
    """
    cdef u8[:, ::1] flags = integers(members, "members", (None, None), 0, 1, np.uint8)
    pairs = edge_list(edges, flags.shape[1])
    amounts = reals(values, "values", (len(pairs),), -1e-3, 1e6)
    order = np.argsort(-amounts, kind="stable")[:np.count_nonzero(amounts > TINY)]
    cdef double[::1] value = np.append(amounts[order], 0)
    cdef Pebbles game = Pebbles(flags.shape[1], pairs[order])
    blocks, shortfalls = np.full(np.shape(flags), -1, np.int32), np.zeros(flags.shape[0])
    cdef i32[:, ::1] out = blocks
    cdef double[::1] lack = shortfalls
    cdef i32 row, node
    with nogil:
        for row in range(flags.shape[0] if flags.shape[1] else 0):
            lack[row] = game.play(&flags[row, 0], &value[0])
            for node in range(flags.shape[1]):
                if flags[row, node]:
                    out[row, node] = find_root(&game.block[0], node)
    return blocks, shortfalls
