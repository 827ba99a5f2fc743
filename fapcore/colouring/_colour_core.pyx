"""Sets aside the nodes that can be coloured last, however the others are coloured."""
import numpy as np

cimport cython

from fapcore.base._bits cimport clear_bit, has_bit, set_bit
from fapcore.base._types cimport i32, i64, u64

from fapcore.base._arrays import adjacency, edge_list, integers, pack, within

MOST_MATRIX_NODES = 10_000  # beyond it, dominated nodes are not looked for
DOMINANCE_ROUNDS = 8  # each finds fewer, and costs as much as the first


@cython.final
cdef class ColourCore:
    """A node can wait if it has fewer neighbours than there are colours, or if it is dominated:
    another node is next to all its neighbours, and so holds a colour that it can share.
    """
    cdef i32 nodes, colours, removed, settled
    cdef i32[::1] starts, heads, degree, order
    cdef u64[::1] alive, common
    cdef u64[:, ::1] adjacent
    cdef bint has_matrix

    def __cinit__(self, i32 nodes, edges):
        self.starts, self.heads, _ = adjacency(edge_list(edges, nodes), nodes)
        self.nodes, self.order = nodes, np.empty(nodes, np.int32)
        self.has_matrix = nodes <= MOST_MATRIX_NODES
        cdef i32 node, arc
        if self.has_matrix:
            self.adjacent = np.zeros((nodes, nodes // 64 + 1), np.uint64)
            with nogil:
                for node in range(nodes):
                    for arc in range(self.starts[node], self.starts[node + 1]):
                        set_bit(&self.adjacent[node, 0], self.heads[arc])

    def reduce(self, i32 colours):
        """Flags the nodes that are left. If so many colours do for them, they do for all."""
        within(colours, "colours", 1, 2**20)
        self.colours, self.removed, self.settled = colours, 0, 0
        self.degree = np.diff(self.starts)
        self.alive = pack(np.ones(self.nodes, bool))
        self.common = np.array(self.alive)
        cdef i32 node, before, _round, rounds = DOMINANCE_ROUNDS if self.has_matrix else 0
        with nogil:
            for node in range(self.nodes):
                if self.degree[node] < colours and has_bit(&self.alive[0], node):
                    self.remove(node)
            for _round in range(rounds):
                before = self.removed
                for node in range(self.nodes):
                    if has_bit(&self.alive[0], node) and self.is_dominated(node):
                        self.remove(node)
                if self.removed == before:
                    break
        kept = np.ones(self.nodes, bool)
        kept[np.asarray(self.order)[:self.removed]] = False
        return kept

    def complete(self, colouring):
        """Give each node that `reduce` set aside the lowest colour that is free for it."""
        result = integers(colouring, "colouring", (self.nodes,), -1, self.colours - 1)
        result[np.asarray(self.order)[:self.removed]] = -1
        cdef i32[::1] colour = result
        cdef i32[::1] taken_for = np.full(self.colours + 1, -1, np.int32)
        cdef i32 place, node, arc, free
        with nogil:
            for place in range(self.removed - 1, -1, -1):
                node, free = self.order[place], 0
                for arc in range(self.starts[node], self.starts[node + 1]):
                    taken_for[colour[self.heads[arc]] + 1] = node
                while free < self.colours and taken_for[free + 1] == node:
                    free += 1
                if free < self.colours:
                    colour[node] = free
        return result

    cdef inline void set_aside(self, i32 node) noexcept nogil:
        clear_bit(&self.alive[0], node)
        self.order[self.removed] = node
        self.removed += 1

    cdef void remove(self, i32 node) noexcept nogil:
        """Set it aside, and then all that this leaves with too few neighbours."""
        cdef i32 arc, other
        self.set_aside(node)
        while self.settled < self.removed:
            node = self.order[self.settled]
            self.settled += 1
            for arc in range(self.starts[node], self.starts[node + 1]):
                other = self.heads[arc]
                self.degree[other] -= 1
                if self.degree[other] < self.colours and has_bit(&self.alive[0], other):
                    self.set_aside(other)

    cdef bint is_dominated(self, i32 node) noexcept nogil:
        cdef i64 arc, word, words = self.alive.shape[0]
        cdef u64 any_left
        for word in range(words):
            self.common[word] = self.alive[word]
        clear_bit(&self.common[0], node)
        for arc in range(self.starts[node], self.starts[node + 1]):
            if has_bit(&self.alive[0], self.heads[arc]):
                any_left = 0
                for word in range(words):
                    self.common[word] &= self.adjacent[self.heads[arc], word]
                    any_left |= self.common[word]
                if not any_left:
                    return False
        return True
