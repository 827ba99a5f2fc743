"""Subsets of nodes that must each be connected: the check, and the repair of AbuAli et al."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore._bits cimport count_bits, has_bit, set_bit
from fapcore._random cimport below, shuffle
from fapcore._types cimport i32, i64, u64
from fapcore.deadline cimport Deadline, expired

from fapcore._arrays import edge_list, integers, offsets, pack, reals

ORDERS = ("sequential", "sorted", "random")


@cython.final
cdef class SubsetSystem:
    """`members` has a row of flags for each subset. A graph is a 0 or 1 for each of the edges."""

    def __cinit__(self, members, edges, costs):
        flags = integers(members, "members", (None, None), 0, 1, np.uint8)
        self.subsets, self.nodes = flags.shape
        self.ends = pairs = edge_list(edges, self.nodes)
        self.edges, self.cost = len(pairs), reals(costs, "costs", (len(pairs),), 0, 1e100)
        edge_at = np.full((self.nodes, self.nodes), -1, np.int32)
        edge_at[pairs[:, 0], pairs[:, 1]] = edge_at[pairs[:, 1], pairs[:, 0]] = range(len(pairs))
        if np.count_nonzero(edge_at >= 0) != 2 * len(pairs) or not flags.any(axis=1).all():
            raise ValueError("edges must be distinct, and each subset needs a node")
        self.edge_at, self.members = edge_at, pack(flags)
        self.words = self.members.shape[1]
        self.starts = offsets(flags.sum(axis=1))
        self.listing = np.append(np.nonzero(flags)[1], 0).astype(np.int32)

    def connected(self, graph):
        """For each subset, whether the graph connects it."""
        cdef const i32[::1] genes = np.pad(integers(graph, "graph", (self.edges,), 0, 1), (0, 1))
        cdef u64[:, ::1] sets = np.zeros((self.nodes + 2, self.words), np.uint64)
        verdicts = np.zeros(self.subsets, np.int32)
        cdef i32[::1] out = verdicts
        cdef i32 subset
        with nogil:
            load(self, &genes[0], &sets[2, 0] if self.nodes else NULL)
            for subset in range(self.subsets):
                out[subset] = closure(
                    &sets[2, 0], &self.members[subset, 0], self.words,
                    self.listing[self.starts[subset]], &sets[0, 0], &sets[1, 0],
                )
        return verdicts.astype(bool)

    def repair(self, graphs, order, u64 seed, Deadline deadline=None):
        """Copies with random edges added until each subset is connected, and their costs.

        A cost is infinite if the edges cannot connect some subset, or if time ran out.
        """
        if order not in ORDERS:
            raise ValueError(f"order must be one of {', '.join(ORDERS)}")
        repaired = integers(graphs, "graphs", (None, self.edges), 0, 1)
        costs = np.full(len(repaired), np.inf)
        if not self.edges:
            costs[:] = 0 if self.connected(()).all() else np.inf
            return repaired, costs
        sizes = np.diff(self.starts) * (order == "sorted")
        cdef i32[::1] turns = np.append(np.argsort(sizes, kind="stable"), 0).astype(np.int32)
        cdef bint shuffled = order == "random"
        cdef i32[:, ::1] rows = repaired
        cdef double[::1] total = costs
        cdef u64[:, ::1] sets = np.zeros((self.nodes + 2, self.words), np.uint64)
        cdef i32 row, turn, edge
        cdef double cost
        with nogil:
            for row in range(rows.shape[0]):
                if row and expired(deadline):
                    break
                load(self, &rows[row, 0], &sets[2, 0])
                if shuffled:
                    shuffle(&seed, &turns[0], self.subsets)
                for turn in range(self.subsets):
                    if not connect(self, turns[turn], &rows[row, 0], &sets[0, 0], &seed):
                        break
                else:
                    cost = 0
                    for edge in range(self.edges):
                        if rows[row, edge]:
                            cost += self.cost[edge]
                    total[row] = cost
        return repaired, costs


cdef inline void join(SubsetSystem system, i32 edge, u64* adjacent) noexcept nogil:
    cdef i64 one = system.ends[edge, 0], other = system.ends[edge, 1]
    set_bit(adjacent + one * system.words, other)
    set_bit(adjacent + other * system.words, one)


cdef void load(SubsetSystem system, const i32* genes, u64* adjacent) noexcept nogil:
    cdef i32 edge
    if system.nodes:
        memset(adjacent, 0, <i64>system.nodes * system.words * sizeof(u64))
    for edge in range(system.edges):
        if genes[edge]:
            join(system, edge, adjacent)


cdef bint connect(SubsetSystem system, i32 subset, i32* genes, u64* sets, u64* state) noexcept nogil:
    """Join a random node to a random one outside its closure, until the closure is the subset."""
    cdef i32 words = system.words, size = system.starts[subset + 1] - system.starts[subset]
    cdef const i32* nodes = &system.listing[system.starts[subset]]
    cdef const u64* within = &system.members[subset, 0]
    cdef u64* adjacent = sets + 2 * words
    cdef i32 start, word, place, skip, edge
    while not closure(adjacent, within, words, nodes[0], sets, sets + words):
        start = nodes[below(state, size)]
        if not has_bit(sets, start):
            closure(adjacent, within, words, start, sets, sets + words)
        skip = size
        for word in range(words):
            skip -= count_bits(sets[word])
        skip, place = below(state, skip), 0
        while has_bit(sets, nodes[place]) or skip:
            skip -= not has_bit(sets, nodes[place])
            place += 1
        edge = system.edge_at[start, nodes[place]]
        if edge < 0:
            edge = any_way_out(system, nodes, size, sets, state)
        if edge < 0:
            return False
        genes[edge] = 1
        join(system, edge, adjacent)
    return True


cdef i32 any_way_out(
    SubsetSystem system, const i32* nodes, i32 size, const u64* inside, u64* state
) noexcept nogil:
    """In a sparse graph the drawn pair may have no edge: draw among those that leave the closure."""
    cdef i32 one, other, edge, chosen = -1, count = 0
    for one in range(size):
        for other in range(size if has_bit(inside, nodes[one]) else 0):
            edge = system.edge_at[nodes[one], nodes[other]]
            if edge >= 0 and not has_bit(inside, nodes[other]):
                count += 1
                if below(state, count) == 0:
                    chosen = edge
    return chosen
