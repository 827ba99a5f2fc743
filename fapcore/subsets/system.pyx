"""Subsets of nodes that must each be connected: the check, and the repair of AbuAli et al."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._bits cimport bit_of, count_bits, has_bit, set_bit
from fapcore.base._random cimport below, shuffle
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import edge_list, integers, offsets, pack, reals

cdef extern from "_system.h" nogil:
    enum: BLOCK "FAP_SWEEP_WORDS"
    void fap_sweep(
        const i32* ends, const i32* present, i32 size, i32 nodes, const u64* origins,
        const u64* held, u64* reached, u64* unreached,
    )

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
        self.holders = pack(flags.T)
        self.words = self.members.shape[1]
        self.starts = offsets(flags.sum(axis=1))
        self.listing = np.append(np.nonzero(flags)[1], 0).astype(np.int32)

    def connected(self, graph):
        """For each subset, whether the graph connects it."""
        cdef const i32[::1] genes = np.pad(integers(graph, "graph", (self.edges,), 0, 1), (0, 1))
        cdef _Graph loaded = _Graph(self)
        verdicts = np.zeros(self.subsets, np.int32)
        cdef i32[::1] out = verdicts
        cdef i32 subset
        with nogil:
            loaded.load(&genes[0])
            for subset in range(self.subsets):
                out[subset] = loaded.reach(subset, self.listing[self.starts[subset]])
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
        cdef _Graph graph = _Graph(self)
        cdef i32 row, turn, place, given
        with nogil:
            for row in range(rows.shape[0]):
                if row and expired(deadline):
                    break
                graph.load(&rows[row, 0])
                given = graph.size
                graph.doubtful[:] = ~(<u64>0)
                graph.sweep(0)
                if shuffled:
                    shuffle(&seed, &turns[0], self.subsets)
                for turn in range(self.subsets):
                    if has_bit(&graph.doubtful[0], turns[turn]) and not graph.connect(
                        turns[turn], &seed
                    ):
                        break
                else:
                    total[row] = graph.cost
                for place in range(given, graph.size):
                    rows[row, graph.present[place]] = 1
        return repaired, costs


def _apart(shape, dtype=np.uint64):
    """Zeros that share no cache line with what another thread writes."""
    count = int(np.prod(shape))
    return np.zeros(count + 64, dtype)[32 : 32 + count].reshape(shape)


@cython.final
cdef class _Graph:
    """One graph under repair. `present` lists its edges, those that repair has added last."""

    def __cinit__(self, SubsetSystem system not None):
        self.system, self.present = system, _apart(system.edges + 1, np.int32)
        self.adjacent = _apart((system.nodes + 1, system.words))
        self.reached, self.waiting = _apart((2, system.words))
        self.doubtful = _apart(system.holders.shape[1])
        cdef i32 subset, node, word, blocks = (len(self.doubtful) + BLOCK - 1) // BLOCK
        self.origins, self.held, self.reached_in = _apart((3, blocks, system.nodes * BLOCK))
        for subset in range(system.subsets):
            word, node = subset >> 6, system.listing[system.starts[subset]]
            self.origins[word // BLOCK, node * BLOCK + word % BLOCK] |= bit_of(subset)
        for node in range(system.nodes):
            for word in range(self.doubtful.shape[0]):
                self.held[word // BLOCK, node * BLOCK + word % BLOCK] = system.holders[node, word]

    cdef void join(self, i32 count) noexcept nogil:
        """Take in the next edges of `present`."""
        cdef u64* adjacent = &self.adjacent[0, 0]
        cdef i64 one, other, words = self.system.words
        cdef i32 place, edge
        cdef double cost = self.cost
        for place in range(self.size, self.size + count):
            edge = self.present[place]
            one, other = self.system.ends[edge, 0], self.system.ends[edge, 1]
            set_bit(adjacent + one * words, other)
            set_bit(adjacent + other * words, one)
            cost += self.system.cost[edge]
        self.size, self.cost = self.size + count, cost

    cdef void restart(self, i32 count) noexcept nogil:
        """Become the graph of the first edges of `present`."""
        memset(&self.adjacent[0, 0], 0, <i64>self.system.nodes * self.system.words * sizeof(u64))
        self.size, self.cost = 0, 0
        self.join(count)

    cdef void load(self, const i32* genes) noexcept nogil:
        cdef i32* present = &self.present[0]
        cdef i32 edge, size = 0
        for edge in range(self.system.edges):
            present[size] = edge
            size += genes[edge]
        self.restart(size)

    cdef void sweep(self, i32 few) noexcept nogil:
        """Clear the doubts that passes over the edges can, in each block with more than a few."""
        cdef i32 block, word, count, words = self.doubtful.shape[0]
        cdef u64 unreached[BLOCK]
        for block in range(self.held.shape[0]):
            count = 0
            for word in range(block * BLOCK, min((block + 1) * BLOCK, words)):
                count += count_bits(self.doubtful[word])
            if count <= few:
                continue
            fap_sweep(
                &self.system.ends[0, 0], &self.present[0], self.size, self.system.nodes,
                &self.origins[block, 0], &self.held[block, 0], &self.reached_in[block, 0], unreached,
            )
            for word in range(block * BLOCK, min((block + 1) * BLOCK, words)):
                self.doubtful[word] &= unreached[word % BLOCK]

    cdef bint reach(self, i32 subset, i32 start) noexcept nogil:
        return closure(
            &self.adjacent[0, 0], &self.system.members[subset, 0], self.system.words, start,
            &self.reached[0], &self.waiting[0],
        )

    cdef bint connect(self, i32 subset, u64* state) noexcept nogil:
        """Join a random node to a random one outside its closure, until that is the subset."""
        cdef i32 size = self.system.starts[subset + 1] - self.system.starts[subset]
        cdef const i32* nodes = &self.system.listing[self.system.starts[subset]]
        cdef const u64* inside = &self.reached[0]
        cdef i32 start, word, place, skip, edge
        while not self.reach(subset, nodes[0]):
            start = nodes[below(state, size)]
            if not has_bit(inside, start):
                self.reach(subset, start)
            skip = size
            for word in range(self.system.words):
                skip -= count_bits(inside[word])
            skip, place = below(state, skip), -1
            while skip >= 0:
                place += 1
                skip -= not has_bit(inside, nodes[place])
            edge = self.system.edge_at[start, nodes[place]]
            if edge < 0:
                edge = self.any_way_out(nodes, size, state)
            if edge < 0:
                return False
            self.present[self.size] = edge
            self.join(1)
        return True

    cdef i32 any_way_out(self, const i32* nodes, i32 size, u64* state) noexcept nogil:
        """In a sparse graph the drawn pair may have no edge: draw among those that leave."""
        cdef i32 one, other, edge, chosen = -1, count = 0
        for one in range(size):
            for other in range(size if has_bit(&self.reached[0], nodes[one]) else 0):
                edge = self.system.edge_at[nodes[one], nodes[other]]
                if edge >= 0 and not has_bit(&self.reached[0], nodes[other]):
                    count += 1
                    if below(state, count) == 0:
                        chosen = edge
        return chosen
