"""Separation for the clique LP: sets of nodes that must meet more often than a point admits."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._bits cimport count_bits
from fapcore.base._random cimport below, uniform
from fapcore.base._types cimport i32, i64, u8, u64

from fapcore.base._arrays import adjacency, edge_list, integers, pack, reals, within

cdef i32 LEAST_TENURE = 2, TENURE_SPREAD = 7  # moves: longer leaves a peak sooner, but sees less
cdef i32 MOST_MOVES = 5000
cdef double NOISE = 1e-4  # breaks ties


cdef inline double meetings(i64 balls, i64 bins) noexcept nogil:
    """Turan's number. Below one ball a bin it goes on falling, which leads a small set to grow."""
    cdef i64 depth = max(balls // bins, 1)
    return depth * (balls - 0.5 * bins * (depth + 1))


@cython.final
cdef class CliqueRowSearch:
    """Tabu search over sets of nodes. Each of a node's transmitters lies in `repeats` windows,
    among those that the node's row of `windows` flags.

    A set's excess is the least number of times that two of its transmitters share a window, less
    the number that a point allows. It allows `repeats` for each pair of transmitters, less a
    saving on each edge and within each node.
    """
    cdef i32[::1] starts, heads, edge_of, sizes
    cdef u64[:, ::1] windows
    cdef u64[::1] once, twice  # the windows that so many members reach
    cdef i64[::1] free_at
    cdef u8[::1] inside
    cdef double[::1] saved  # by node: within it, and toward the members
    cdef i32 nodes, edges, repeats
    cdef i64 count, bins
    cdef bint is_uniform
    cdef u64 random

    def __cinit__(self, sizes, edges, windows, i32 repeats, u64 seed=0):
        within(repeats, "repeats", 1, 1024)
        self.sizes = integers(sizes, "sizes", low=1, high=2**24)
        self.nodes, self.repeats, self.random = self.sizes.shape[0], repeats, seed
        flags = integers(windows, "windows", (self.nodes, None), 0, 1, np.uint8)
        if not self.nodes or not flags.any(axis=1).all():
            raise ValueError("there must be a node, and a window for each")
        pairs = edge_list(edges, self.nodes)
        self.starts, self.heads, halves = adjacency(pairs, self.nodes)
        self.edges, self.edge_of = len(pairs), halves >> 1
        self.windows, self.is_uniform = pack(flags), (flags == flags[0]).all()
        self.once, self.twice = np.zeros((2, self.windows.shape[1]), np.uint64)
        self.free_at, self.inside = np.zeros(self.nodes, np.int64), np.zeros(self.nodes, np.uint8)
        self.saved = np.zeros(self.nodes)

    cdef inline double allowance(self, i32 node) noexcept nogil:
        """What the point allows within this node, and between it and the other members."""
        cdef double size = self.sizes[node]
        cdef double others = self.count - size * self.inside[node]
        return self.repeats * size * (others + 0.5 * (size - 1)) - self.saved[node]

    cdef inline i64 change_of_bins(self, i32 node) noexcept nogil:
        cdef i64 change = 0
        cdef i32 word
        if self.is_uniform:
            return 0
        for word in range(self.once.shape[0]):
            if self.inside[node]:
                change -= count_bits(self.windows[node, word] & ~self.twice[word])
            else:
                change += count_bits(self.windows[node, word] & ~self.once[word])
        return change

    cdef void count_bins(self) noexcept nogil:
        cdef i32 node, word
        self.bins = 0
        for word in range(self.once.shape[0]):
            self.once[word] = self.twice[word] = 0
            for node in range(self.nodes):
                if self.inside[node]:
                    self.twice[word] |= self.once[word] & self.windows[node, word]
                    self.once[word] |= self.windows[node, word]
            self.bins += count_bits(self.once[word])

    cdef void flip(self, i32 node, const double* savings) noexcept nogil:
        cdef i32 arc, sign = 1 - 2 * self.inside[node]
        self.inside[node] ^= 1
        self.count += sign * self.sizes[node]
        for arc in range(self.starts[node], self.starts[node + 1]):
            self.saved[self.heads[arc]] += sign * savings[self.edge_of[arc]]
        if not self.is_uniform or not self.bins:
            self.count_bins()

    cdef i32 best_flip(self, i32 move) noexcept nogil:
        cdef i32 node, sign, chosen = -1
        cdef double value, best = -INFINITY
        # Turan's number is taken as linear around this set.
        cdef double depth = max(self.repeats * self.count // self.bins, 1)
        cdef double a_ball = depth * self.repeats, a_bin = 0.5 * depth * (depth + 1)
        for node in range(self.nodes):
            sign = 1 - 2 * self.inside[node]
            value = sign * (a_ball * self.sizes[node] - self.allowance(node))
            if sign > 0 and value + NOISE <= best:
                continue
            if self.free_at[node] > move or (sign > 0 and self.saved[node] == 0):
                continue
            value -= a_bin * self.change_of_bins(node)
            if value + NOISE > best:
                value += NOISE * uniform(&self.random)
                if value > best:
                    best, chosen = value, node
        return chosen

    def find(self, savings, own_savings, i32 root, i32 patience):
        """The largest excess met among the sets that hold `root`, flags for that set, and the
        number of moves. It ends after `patience` moves without a gain."""
        within(root, "root", 0, self.nodes - 1)
        within(patience, "patience", 0, MOST_MOVES)
        cdef double[::1] by_edge = np.append(reals(savings, "savings", (self.edges,)), 0)  # never empty
        self.saved = reals(own_savings, "own_savings", (self.nodes,))
        members = np.zeros(self.nodes, np.uint8)
        cdef u8[::1] kept = members
        cdef double allowed = 0, excess, best = -INFINITY
        cdef i32 move = 0, node = root, gained_at = 0
        with nogil:
            self.inside[:] = 0
            self.free_at[:] = 0
            self.count = self.bins = 0
            for move in range(MOST_MOVES):
                if node >= 0:
                    allowed += (1 - 2 * self.inside[node]) * self.allowance(node)
                    self.flip(node, &by_edge[0])
                    self.free_at[node] = move + LEAST_TENURE + below(&self.random, TENURE_SPREAD)
                    self.free_at[root] = MOST_MOVES
                    excess = meetings(self.repeats * self.count, self.bins) - allowed
                    if excess > best + NOISE:
                        best, gained_at = excess, move
                        kept[:] = self.inside
                if move - gained_at >= patience:
                    break
                node = self.best_flip(move)
        return best, members.view(bool), move + 1
