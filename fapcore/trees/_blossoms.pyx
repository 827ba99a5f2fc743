"""Separation of blossom inequalities, by the cut tree of Letchford, Reinelt and Theis."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from fapcore.base._types cimport i32, i64, u8

from fapcore.base._arrays import adjacency, edge_list, integers, reals

cdef double TINY = 1e-7


@cython.final
@cython.internal
cdef class CutTree:
    """Gusfield's tree of minimum cuts, with the last node as its root."""
    cdef i32[::1] starts, heads, halves, queue, came_by, parent
    cdef i64[::1] seen
    cdef double[::1] capacity, room, width  # the first two by half-edge
    cdef i32[:, ::1] ends
    cdef i32 root
    cdef i64 visit

    def __cinit__(self, i32 nodes, pairs, capacities):
        self.ends, self.root = pairs, nodes - 1
        self.starts, self.heads, self.halves = adjacency(pairs, nodes)
        self.queue, self.came_by, self.parent = np.full((3, nodes), self.root, np.int32)
        self.seen, self.width = np.zeros(nodes, np.int64), np.zeros(nodes)
        self.capacity, self.room = capacities.repeat(2), capacities.repeat(2)

    cdef bint reaches(self, i32 source, i32 sink) noexcept nogil:
        cdef i32 place = 0, size = 1, node, arc, head
        self.visit += 1
        self.queue[0], self.seen[source] = source, self.visit
        while place < size:
            node = self.queue[place]
            place += 1
            for arc in range(self.starts[node], self.starts[node + 1]):
                head = self.heads[arc]
                if self.seen[head] != self.visit and self.room[self.halves[arc]] > TINY:
                    self.seen[head], self.came_by[head] = self.visit, self.halves[arc]
                    if head == sink:
                        return True
                    self.queue[size] = head
                    size += 1
        return False

    cdef double flow(self, i32 source, i32 sink) noexcept nogil:
        """The last visit marks the source's side of a minimum cut."""
        cdef double total = 0, amount
        cdef i32 node, half
        for half in range(self.room.shape[0]):
            self.room[half] = self.capacity[half]
        while self.reaches(source, sink):
            amount, node = INFINITY, sink
            while node != source:
                half = self.came_by[node]
                amount, node = min(amount, self.room[half]), self.ends[half >> 1, half & 1]
            node = sink
            while node != source:
                half = self.came_by[node]
                self.room[half] -= amount
                self.room[half ^ 1] += amount
                node = self.ends[half >> 1, half & 1]
            total += amount
        return total

    cdef void grow(self) noexcept nogil:
        cdef i32 source, sink, node
        for source in range(self.root):
            if self.starts[source] == self.starts[source + 1]:
                continue
            sink = self.parent[source]
            self.width[source] = self.flow(source, sink)
            for node in range(self.root):
                if self.parent[node] == sink and self.seen[node] == self.visit and node != source:
                    self.parent[node] = source
            if self.seen[self.parent[sink]] == self.visit:
                self.parent[source], self.parent[sink] = self.parent[sink], source
                self.width[source], self.width[sink] = self.width[sink], self.width[source]

    cdef void order(self, i32[::1] first, i32[::1] size) noexcept nogil:
        """Number the nodes so that each subtree is a run. `size` must start as zeros."""
        cdef i32 node, above
        for node in range(self.root):
            above = node
            while above != self.root:
                size[above] += 1
                above = self.parent[above]
        # A node comes after its parent and the subtrees of its elder siblings.
        self.queue[:] = 1
        for node in range(self.root):
            self.came_by[node] = self.queue[self.parent[node]]
            self.queue[self.parent[node]] += size[node]
        for node in range(self.root):
            first[node], above = 0, node
            while above != self.root:
                first[node] += self.came_by[above]
                above = self.parent[above]


def weakest_blossoms(edges, values, limits, slacks, i32 most):
    """Each node's edges have a total value that is its slack away from its whole limit.

    A blossom is a set of nodes, its handle, and some edges that leave it, its teeth, where the
    limits and the teeth add up to an odd number. Its weight is the handle's slack, plus what the
    teeth lack of 1, plus the value of the other edges that leave. Whole values give at least 1.

    Returns up to `most` lighter ones, the lightest of all first: their handles as rows of flags,
    their weights, and for each the one edge that is a tooth if and only if its value is at most a
    half, or -1. Any other edge that leaves is a tooth if its value is above a half.
    """
    whole = integers(limits, "limits")
    cdef i32 nodes = len(whole)
    pairs = edge_list(edges, nodes)
    amounts = reals(values, "values", (len(pairs),), -1e-3, 1 + 1e-3)
    spare = reals(slacks, "slacks", (nodes,), 0)
    if most < 0:
        raise ValueError("most must not be negative")
    cdef i64[::1] parity = whole + np.bincount(pairs[amounts > 0.5].ravel(), minlength=nodes).astype(np.int64)
    distances = np.minimum(amounts, 1 - amounts)
    split, loose = np.flatnonzero(distances > TINY), np.flatnonzero(spare > TINY)
    # A slack is an edge to the root, which lies outside every handle.
    links = np.vstack((pairs[split], np.column_stack((loose, np.full(len(loose), nodes)))))
    cdef CutTree tree = CutTree(nodes + 1, links.astype(np.int32), np.append(distances[split], spare[loose]))
    firsts, sizes, flips = np.zeros((3, nodes), np.int32)
    weights = np.full(nodes, np.inf)
    support = np.flatnonzero(amounts > TINY)
    cdef i32[::1] first = firsts, size = sizes, flip = flips, used = support.astype(np.int32)
    cdef i32[:, ::1] ends = pairs
    cdef double[::1] weight = weights, value = amounts
    cdef u8[::1] inside = np.zeros(nodes, np.uint8)
    cdef i32 top, node, place, edge
    cdef i64 odd
    cdef double extra
    with nogil:
        tree.grow()
        tree.order(first, size)
        for top in range(nodes):
            if tree.width[top] >= 1:
                continue
            odd, extra, flip[top] = 0, 0, -1
            for node in range(nodes):
                inside[node] = first[top] <= first[node] < first[top] + size[top]
                odd ^= parity[node] & inside[node]
            if not odd:
                extra = INFINITY
                for place in range(used.shape[0]):
                    edge = used[place]
                    if inside[ends[edge, 0]] != inside[ends[edge, 1]] and fabs(1 - 2 * value[edge]) < extra:
                        extra, flip[top] = fabs(1 - 2 * value[edge]), edge
            weight[top] = tree.width[top] + extra
    tops = np.lexsort((sizes, weights))[:min(most, np.count_nonzero(weights < 1 - 100 * TINY))]
    lows = firsts[tops, None]
    return (lows <= firsts) & (firsts < lows + sizes[tops, None]), weights[tops], flips[tops]
