"""Lets any set of variables take a proposed value at once, chosen by a minimum cut.

The flow grows two search trees and mends them after each path, after Boykov and Kolmogorov.
"""
import numpy as np

cimport cython

from fapcore.base._types cimport i32, i64, u8
from fapcore.base.deadline cimport Deadline, expired
from fapcore.penalties.costs cimport CostNetwork

cdef enum:
    ROOT = -1  # in place of the arc to a node's parent
    ORPHAN = -2
    FAR = 1 << 30


@cython.final
cdef class Expansion:
    """An edge that would rather have its ends choose differently is overcharged if they do.

    So a move never raises the cost, and it is the best one if no edge is overcharged.
    """
    cdef readonly i64 work, overcharged  # in the last move
    cdef CostNetwork network
    cdef i64[::1] room, supply  # by arc; by node, from the source or, if negative, to the sink
    cdef i32[::1] side  # 1 in the source's tree, -1 in the sink's
    cdef u8[::1] is_waiting
    cdef i32[::1] parent, depth, checked, waiting, orphans
    cdef i32 first, count, orphan_count, paths

    def __cinit__(self, CostNetwork network not None):
        size = network.variables + 1
        self.network = network
        self.room, self.supply = np.zeros(network.heads.shape[0] + 1, np.int64), np.zeros(size, np.int64)
        self.side, self.is_waiting = np.zeros(size, np.int32), np.zeros(size, np.uint8)
        self.parent, self.depth, self.checked, self.waiting, self.orphans = np.zeros((5, size), np.int32)

    def move(self, values, proposals, Deadline deadline=None):
        """For each variable, its value or its proposal. If time runs out, the values."""
        cdef const i32[::1] now = self.network.checked_values(values)
        cdef const i32[::1] new = self.network.checked_values(proposals)
        cdef bint is_done
        with nogil:
            self.load(now, new)
            is_done = self.flow(deadline)
        return np.where((np.asarray(self.side)[:-1] < 0) & is_done, new, now)

    cdef void load(self, const i32[::1] now, const i32[::1] new) noexcept nogil:
        """A node on the sink's side takes its proposal."""
        cdef i32 one, other, arc, row
        cdef i64 neither, both, only_one, only_other, excess
        self.overcharged, self.work = 0, 12 * self.network.heads.shape[0]
        for one in range(self.network.variables):
            row = self.network.rows[one]
            self.supply[one] = self.network.unary[row + new[one]] - self.network.unary[row + now[one]]
        for one in range(self.network.variables):
            for arc in range(self.network.starts[one], self.network.starts[one + 1]):
                other = self.network.heads[arc]
                if other < one:
                    continue
                neither = self.network.pair_cost(arc, now[one], now[other])
                both = self.network.pair_cost(arc, new[one], new[other])
                only_one = self.network.pair_cost(arc, new[one], now[other])
                only_other = self.network.pair_cost(arc, now[one], new[other])
                excess = neither + both - only_one - only_other
                if excess > 0:
                    self.overcharged += 1
                    only_one, only_other = only_one + excess // 2, only_other + excess - excess // 2
                    excess = 0
                # Half of the coupling goes on each arc, which keeps the paths short.
                self.room[arc] = -excess // 2
                self.room[self.network.twins[arc]] = -excess - self.room[arc]
                self.supply[other] += only_other - neither - self.room[arc]
                self.supply[one] += only_one - neither - self.room[self.network.twins[arc]]

    cdef inline void wake(self, i32 node) noexcept nogil:
        if not self.is_waiting[node]:
            self.is_waiting[node] = True
            self.waiting[(<i64>self.first + self.count) % self.waiting.shape[0]] = node
            self.count += 1

    cdef inline i32 outward(self, i32 arc, i32 side) noexcept nogil:
        """Of an arc and its twin, that along which a tree at the arc's tail would grow."""
        return arc if side > 0 else self.network.twins[arc]

    cdef bint flow(self, Deadline deadline) noexcept nogil:
        cdef i32 node, bridge, turns = 0
        self.first = self.count = self.orphan_count = self.paths = 0
        for node in range(self.network.variables):
            self.side[node] = (self.supply[node] > 0) - (self.supply[node] < 0)
            self.parent[node], self.depth[node], self.checked[node], self.is_waiting[node] = ROOT, 1, 0, False
            if self.side[node]:
                self.wake(node)
        while self.count:
            turns = (turns + 1) & 1023
            if not turns and expired(deadline):
                return False
            node = self.waiting[self.first]
            bridge = self.grow(node) if self.side[node] else -1
            if bridge < 0:
                self.is_waiting[node] = False
                self.first, self.count = (self.first + 1) % self.waiting.shape[0], self.count - 1
                continue
            self.push(bridge)
            while self.orphan_count:
                self.orphan_count -= 1
                self.adopt(self.orphans[self.orphan_count])
        return True

    cdef i32 grow(self, i32 node) noexcept nogil:
        """An arc from the source's tree to the sink's, if the node has one."""
        cdef i32 arc, head
        cdef i32 side = self.side[node]
        self.work += 5 * (self.network.starts[node + 1] - self.network.starts[node])
        for arc in range(self.network.starts[node], self.network.starts[node + 1]):
            head = self.network.heads[arc]
            if self.side[head] == side or not self.room[self.outward(arc, side)]:
                continue
            if self.side[head]:
                return self.outward(arc, side)
            self.side[head], self.parent[head] = side, self.network.twins[arc]
            self.depth[head], self.checked[head] = self.depth[node] + 1, self.checked[node]
            self.wake(head)
        return -1

    cdef inline void abandon(self, i32 node) noexcept nogil:
        self.parent[node], self.orphans[self.orphan_count] = ORPHAN, node
        self.orphan_count += 1

    cdef void push(self, i32 bridge) noexcept nogil:
        cdef i64 amount = self.room[bridge]
        cdef i32 node, arc, above, end
        cdef i32 side
        self.paths += 1
        for end in range(2):
            side = 2 * end - 1
            node = self.network.heads[self.outward(bridge, -side)]
            while self.parent[node] != ROOT:
                amount = min(amount, self.room[self.outward(self.parent[node], -side)])
                node = self.network.heads[self.parent[node]]
                self.work += 10
            amount = min(amount, side * self.supply[node])
        self.room[bridge] -= amount
        self.room[self.network.twins[bridge]] += amount
        for end in range(2):
            side = 2 * end - 1
            node = self.network.heads[self.outward(bridge, -side)]
            while self.parent[node] != ROOT:
                arc, above = self.outward(self.parent[node], -side), self.network.heads[self.parent[node]]
                self.room[arc] -= amount
                self.room[self.network.twins[arc]] += amount
                if not self.room[arc]:
                    self.abandon(node)
                node = above
            self.supply[node] -= side * amount
            if not self.supply[node]:
                self.abandon(node)

    cdef i32 true_depth(self, i32 start) noexcept nogil:
        """FAR if the node hangs from an orphan."""
        cdef i32 node = start, depth = 0, below
        while self.checked[node] != self.paths and self.parent[node] >= 0:
            node, depth = self.network.heads[self.parent[node]], depth + 1
        self.work += 5 + 4 * depth
        if self.checked[node] != self.paths:
            if self.parent[node] == ORPHAN:
                return FAR
            self.checked[node], self.depth[node] = self.paths, 1
        depth = below = depth + self.depth[node]
        while self.checked[start] != self.paths:
            self.checked[start], self.depth[start] = self.paths, below
            start, below = self.network.heads[self.parent[start]], below - 1
        return depth

    cdef void adopt(self, i32 node) noexcept nogil:
        cdef i32 arc, head, depth, least = FAR, chosen = ORPHAN
        cdef i32 side = self.side[node]
        for arc in range(self.network.starts[node], self.network.starts[node + 1]):
            if self.side[self.network.heads[arc]] == side and self.room[self.outward(arc, -side)]:
                depth = self.true_depth(self.network.heads[arc])
                if depth < least:
                    least, chosen = depth, arc
        if chosen >= 0:
            self.parent[node], self.depth[node], self.checked[node] = chosen, least + 1, self.paths
            return
        self.side[node] = 0
        for arc in range(self.network.starts[node], self.network.starts[node + 1]):
            head = self.network.heads[arc]
            if self.side[head] == side:
                if self.room[self.outward(arc, -side)]:
                    self.wake(head)
                if self.parent[head] == self.network.twins[arc]:
                    self.abandon(head)
