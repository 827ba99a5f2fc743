"""Iterated 2-opt and Or-opt for trees of degree 2, which are Hamiltonian paths."""
import numpy as np

cimport cython
from libc.math cimport fabs

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.trees.distances cimport Distances, between

from fapcore.base._arrays import integers, reals

cdef i32 MOST_FLIPS = 4096  # that one kick can undo


@cython.final
cdef class PathSearch:
    """One more node closes the path to a tour. Ending at node v costs `end_costs[v]`.

    `neighbours` lists for each node the near ones that moves may join it to, nearest first.
    """
    cdef Distances distances
    cdef u64 state
    cdef i32 size, flips
    cdef double change, tolerance
    cdef double[::1] end_cost
    cdef i32[:, ::1] nearest, journal
    cdef i32[::1] tour, place
    cdef object storage
    cdef IndexSet active

    def __cinit__(self, Distances distances not None, neighbours, end_costs, order, u64 seed):
        cdef i32 nodes = distances.nodes, node
        order = integers(order, "order", (nodes,), 0, nodes - 1)
        if nodes < 8 or len(np.unique(order)) < nodes:
            raise ValueError("order must list each of at least 8 nodes once")
        listed = integers(neighbours, "neighbours", (nodes, None), 0, nodes - 1)
        self.nearest = np.column_stack((np.full(nodes, nodes), listed)).astype(np.int32)
        self.end_cost = reals(end_costs, "end_costs", (nodes,), -1e100, 1e100)
        self.distances, self.state, self.size = distances, seed, nodes + 1
        self.tour = np.append(order, nodes).astype(np.int32)
        self.place = np.argsort(self.tour).astype(np.int32)
        self.journal = np.zeros((MOST_FLIPS, 2), np.int32)
        self.storage = np.empty((2, self.size), np.int32)
        self.active = index_set(self.storage)
        for node in range(nodes):
            set_add(&self.active, node)
            self.tolerance = max(
                self.tolerance, 1e-12 * fabs(self.cost(node, self.after(node, 1))),
                1e-12 * fabs(self.end_cost[node]),
            )

    @property
    def order(self):
        return np.roll(self.tour, -1 - self.place[self.size - 1])[:self.size - 1]

    def run(self, i64 kicks, Deadline deadline=None):
        """Descend, then this many times swap two short segments, descend, and undo it if worse."""
        with nogil:
            self.descend(deadline)
            while kicks > 0 and not self.active.size and not (kicks & 15 == 0 and expired(deadline)):
                kicks -= 1
                self.change = self.flips = 0
                self.kick()
                self.descend(deadline)
                while self.change > 0 and 0 < self.flips <= MOST_FLIPS:
                    self.flips -= 1
                    self.reverse(self.journal[self.flips, 0], self.journal[self.flips, 1])

    cdef inline double cost(self, i32 one, i32 other) noexcept nogil:
        if max(one, other) == self.size - 1:
            return self.end_cost[min(one, other)]
        return between(self.distances, one, other)

    cdef inline i32 after(self, i32 node, i32 way) noexcept nogil:
        cdef i32 at = self.place[node] + way
        return self.tour[at + self.size if at < 0 else at - self.size if at >= self.size else at]

    cdef void reverse(self, i32 start, i32 length) noexcept nogil:
        cdef i32 end = (start + length - 1) % self.size, _step
        for _step in range(length >> 1):
            self.tour[start], self.tour[end] = self.tour[end], self.tour[start]
            self.place[self.tour[start]], self.place[self.tour[end]] = start, end
            start = start + 1 if start + 1 < self.size else 0
            end = end - 1 if end else self.size - 1

    cdef void flip(self, i32 a, i32 b, i32 c, i32 d) noexcept nogil:
        """Replace the edges a-b and c-d, which point the same way, by a-c and b-d."""
        self.change += self.cost(a, c) + self.cost(b, d) - self.cost(a, b) - self.cost(c, d)
        if self.after(a, 1) != b:
            a, b, c, d = b, a, d, c
        cdef i32 start = self.place[b], length = (self.place[c] - start + self.size) % self.size + 1
        if 2 * length > self.size:
            start, length = self.place[d], self.size - length
        self.reverse(start, length)
        if self.flips < MOST_FLIPS:
            self.journal[self.flips, 0], self.journal[self.flips, 1] = start, length
        self.flips = min(self.flips, MOST_FLIPS) + 1
        set_add(&self.active, a)
        set_add(&self.active, b)
        set_add(&self.active, c)
        set_add(&self.active, d)

    cdef void swap_segments(self, i32 a, i32 b, i32 c, i32 d, i32 e, i32 f) noexcept nogil:
        """Turn a b..c d..e f into a d..e b..c f."""
        self.flip(a, b, e, f)
        self.flip(a, e, d, c)
        self.flip(e, c, b, f)

    cdef void kick(self) noexcept nogil:
        cdef i32 most = min(30, self.size // 3), a = below(&self.state, self.size)
        cdef i32 c = self.after(a, 1 + below(&self.state, most))
        cdef i32 e = self.after(c, 1 + below(&self.state, most))
        self.swap_segments(a, self.after(a, 1), c, self.after(c, 1), e, self.after(e, 1))

    cdef void descend(self, Deadline deadline) noexcept nogil:
        cdef i32 node
        cdef i64 visits = 1
        while self.active.size and not (visits & 255 == 0 and expired(deadline)):
            visits += 1
            node = self.active.items[self.active.size - 1]
            if not (self.improve(node, 1) or self.improve(node, -1)):
                set_remove(&self.active, node)

    cdef inline i32 steps_to(self, i32 start, i32 node, i32 way) noexcept nogil:
        cdef i32 steps = (self.place[node] - self.place[start]) * way
        return steps + self.size if steps < 0 else steps

    cdef bint improve(self, i32 a, i32 way) noexcept nogil:
        """Drop the edge a-b and join b to a near node; close with 2-opt, or go one edge deeper."""
        cdef i32 b = self.after(a, way), one, two, c, d, e, f
        cdef double gain, deeper
        if b == self.size - 1:
            return False
        for one in range(self.nearest.shape[1]):
            d = self.nearest[b, one]
            gain = self.cost(a, b) - self.cost(b, d)
            if gain <= 0 and one:
                break
            if gain <= 0 or self.steps_to(a, d, way) < 3:
                continue
            c = self.after(d, -way)
            if gain + self.cost(c, d) - self.cost(a, c) > self.tolerance:
                self.flip(a, b, c, d)
                return True
            # Or-opt: b..d becomes a ring, which is cut open and put back between a and e.
            e = self.after(d, way)
            gain += self.cost(d, e)
            for two in range(self.nearest.shape[1] if e != self.size - 1 and e != a else 0):
                c = self.nearest[e, two]
                deeper = gain - self.cost(e, c)
                if deeper <= 0 and two:
                    break
                if not 0 < self.steps_to(a, c, way) < self.steps_to(a, d, way):
                    continue
                f = self.after(c, way)
                if deeper + self.cost(c, f) - self.cost(a, f) > self.tolerance:
                    self.swap_segments(a, b, c, f, d, e)
                    return True
                f = self.after(c, -way)
                if c != b and deeper + self.cost(c, f) - self.cost(a, f) > self.tolerance:
                    self.flip(a, b, f, c)
                    self.flip(b, c, d, e)
                    return True
        return False
