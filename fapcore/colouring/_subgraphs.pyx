"""Finds the parts of a graph that are hard to colour: odd cycles, odd wheels and tight regions."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, heap_pop, heap_raise, index_set
from fapcore.base._types cimport i32, i64

from fapcore.base._arrays import adjacency, edge_list, integers, within

cdef enum:
    OUTSIDE = -2
    UNSEEN = -1


@cython.final
cdef class Subgraphs:
    cdef readonly i32 hubs  # how many nodes have been tried as the hub of a wheel
    cdef i32 nodes, one, other  # the ends of the edge that closed the last odd cycle
    cdef i64 work
    cdef i32[::1] starts, heads, edge_of, depth, parent, queue

    def __cinit__(self, i32 nodes, edges):
        self.starts, self.heads, halves = adjacency(edge_list(edges, nodes), nodes)
        self.nodes, self.edge_of = nodes, halves >> 1
        self.depth, self.parent, self.queue = np.full((3, nodes), OUTSIDE, np.int32)

    def sides(self):
        """For each node 0 or 1, so that each edge joins both; None if there is an odd cycle."""
        cdef i32 root
        cdef bint is_odd = False
        with nogil:
            self.depth[:] = UNSEEN
            for root in range(self.nodes):
                if self.depth[root] == UNSEEN and self.meets_odd_cycle(root):
                    is_odd = True
                    break
        sides = None if is_odd else np.asarray(self.depth) & 1
        self.depth[:] = OUTSIDE
        return sides

    def odd_cycle(self):
        """The nodes of an odd cycle in their order; none if the graph is bipartite."""
        cdef i32 size = self.list_cycle() if self.sides() is None else 0
        return np.array(self.queue)[:size]

    def odd_wheel(self, i64 work):
        """A hub and then an odd cycle of its neighbours, or nothing. Each call tries new hubs."""
        cdef i32 hub = 0, arc, root, size = 0
        self.work = work
        with nogil:
            while self.hubs < self.nodes and self.work > 0 and not size:
                hub = self.hubs
                self.hubs += 1
                self.mark_neighbours(hub, UNSEEN)
                for arc in range(self.starts[hub], self.starts[hub + 1]):
                    root = self.heads[arc]
                    if self.depth[root] == UNSEEN and self.meets_odd_cycle(root):
                        size = self.list_cycle()
                        break
                self.mark_neighbours(hub, OUTSIDE)
        return np.append(hub, self.queue[:size]) if size else np.zeros(0, np.int32)

    def tightest_first(self, i32 first, ties, appeal):
        """The nodes that `first` connects to, each the most tightly tied to those before it.

        That is the node's appeal times the sum of `ties`, by edge, over its edges to them.
        """
        within(first, "first", 0, self.nodes - 1)
        cdef i32[::1] tie = integers(ties, "ties", (self.heads.shape[0] // 2,), 0)
        cdef i32[::1] factor = integers(appeal, "appeal", (self.nodes,), 0)
        cdef double[::1] pull = np.zeros(self.nodes)
        storage = np.empty((2, self.nodes), np.int32)
        cdef IndexSet heap = index_set(storage)
        cdef i32 node, arc, head, size = 0
        with nogil:
            heap_raise(&heap, &pull[0], first)
            while heap.size:
                node = heap_pop(&heap, &pull[0])
                self.queue[size], pull[node] = node, -1
                size += 1
                for arc in range(self.starts[node], self.starts[node + 1]):
                    head = self.heads[arc]
                    if pull[head] >= 0:
                        pull[head] += <double>tie[self.edge_of[arc]] * factor[head]
                        heap_raise(&heap, &pull[0], head)
        return np.array(self.queue)[:size]

    cdef void mark_neighbours(self, i32 node, i32 depth) noexcept nogil:
        cdef i32 arc
        for arc in range(self.starts[node], self.starts[node + 1]):
            self.depth[self.heads[arc]] = depth

    cdef bint meets_odd_cycle(self, i32 root) noexcept nogil:
        """Search the unseen nodes breadth first, until an edge joins two of the same depth."""
        cdef i32 node, arc, head, done = 0, size = 1
        self.queue[0], self.depth[root] = root, 0
        while done < size:
            node = self.queue[done]
            done += 1
            self.work -= 10 + self.starts[node + 1] - self.starts[node]
            for arc in range(self.starts[node], self.starts[node + 1]):
                head = self.heads[arc]
                if self.depth[head] == UNSEEN:
                    self.depth[head], self.parent[head] = self.depth[node] + 1, node
                    self.queue[size] = head
                    size += 1
                elif self.depth[head] == self.depth[node]:
                    self.one, self.other = node, head
                    return True
        return False

    cdef i32 list_cycle(self) noexcept nogil:
        """Put the cycle in the queue, by climbing from both ends until they meet. Its size."""
        cdef i32 one = self.one, other = self.other, steps = 0, step
        while one != other:
            one, other = self.parent[one], self.parent[other]
            steps += 1
        one, other = self.one, self.other
        for step in range(steps):
            self.queue[step], self.queue[2 * steps - step] = one, other
            one, other = self.parent[one], self.parent[other]
        self.queue[steps] = one
        return 2 * steps + 1
