"""Subsets of nodes that must each be connected: the check, and the repair of AbuAli et al."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._bits cimport bit_of, count_bits, has_bit, lowest_bit, set_bit
from fapcore.base._random cimport below, shuffle
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport BLOCK_WORDS as BLOCK, loops

from fapcore.base._arrays import edge_list, integers, offsets, pack, private_zeros, reals

ORDERS = ("sequential", "sorted", "random")

cdef enum:
    FEW_DOUBTS = 4  # more subsets than these are cheaper to sweep together than to search one by one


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

    def __reduce__(self):
        members = np.zeros((self.subsets, self.nodes), bool)
        rows = np.repeat(np.arange(self.subsets), np.diff(self.starts))
        members[rows, np.asarray(self.listing)[:len(rows)]] = True
        return SubsetSystem, (members, np.asarray(self.ends), np.asarray(self.cost))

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
        cdef _Graph graph = _Graph(self, order)
        repaired = integers(graphs, "graphs", (None, self.edges), 0, 1)
        costs = np.full(len(repaired), np.inf)
        if not self.edges:
            costs[:] = 0 if self.connected(()).all() else np.inf
            return repaired, costs
        cdef i32[:, ::1] rows = repaired
        cdef double[::1] total = costs
        cdef i32 row, place, given
        with nogil:
            for row in range(rows.shape[0]):
                if row and expired(deadline):
                    break
                graph.load(&rows[row, 0])
                given = graph.size
                if graph.repair(&seed):
                    total[row] = graph.cost
                for place in range(given, graph.size):
                    rows[row, graph.present[place]] = 1
        return repaired, costs


@cython.final
cdef class _Graph:
    """One graph under repair. `present` lists its edges, those that repair has added last."""

    def __cinit__(self, SubsetSystem system not None, order="sequential"):
        if order not in ORDERS:
            raise ValueError(f"order must be one of {', '.join(ORDERS)}")
        self.is_sorted, self.is_shuffled = order == "sorted", order == "random"
        self.by_size = np.argsort(np.diff(system.starts), kind="stable").astype(np.int32)
        self.turns = private_zeros(system.subsets + 1)
        self.system, self.present = system, private_zeros(system.edges + 1)
        self.adjacent = private_zeros((system.nodes + 1, system.words), np.uint64)
        self.reached, self.waiting = private_zeros((2, system.words), np.uint64)
        cdef i32 subset, node, word, blocks = (system.holders.shape[1] + BLOCK - 1) // BLOCK
        self.doubtful = private_zeros(blocks * BLOCK, np.uint64)
        self.origins, self.held, self.reached_in = private_zeros((3, blocks, system.nodes * BLOCK), np.uint64)
        for subset in range(system.subsets):
            word, node = subset >> 6, system.listing[system.starts[subset]]
            self.origins[word // BLOCK, node * BLOCK + word % BLOCK] |= bit_of(subset)
        for node in range(system.nodes):
            for word in range(system.holders.shape[1]):
                self.held[word // BLOCK, node * BLOCK + word % BLOCK] = system.holders[node, word]

    cdef void join(self, i32 count) noexcept nogil:
        """Take in the next edges of `present`."""
        if not count:
            return
        cdef u64* adjacent = &self.adjacent[0, 0]
        cdef const i32* ends = &self.system.ends[0, 0]
        cdef const i32* present = &self.present[0]
        cdef const double* prices = &self.system.cost[0]
        cdef i64 one, other, edge, place, words = self.system.words
        cdef double cost = self.cost
        for place in range(self.size, self.size + count):
            edge = present[place]
            one, other, cost = ends[2 * edge], ends[2 * edge + 1], cost + prices[edge]
            if words == 1:
                adjacent[one] |= bit_of(other)
                adjacent[other] |= bit_of(one)
            else:
                set_bit(adjacent + one * words, other)
                set_bit(adjacent + other * words, one)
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
        self.doubt_all()

    cdef void doubt_all(self) noexcept nogil:
        cdef i64 word, left
        for word in range(self.doubtful.shape[0]):
            left = self.system.subsets - 64 * word
            self.doubtful[word] = ~(<u64>0) if left >= 64 else bit_of(max(left, 0)) - 1

    cdef void doubt(self, i32 edge) noexcept nogil:
        """Losing an edge can split only subsets with both its ends and no neighbour of both."""
        cdef i32 one = self.system.ends[edge, 0], other = self.system.ends[edge, 1]
        cdef i64 block, word, at, words = self.system.words
        cdef const u64* adjacent = &self.adjacent[0, 0]
        cdef const u64* held
        cdef const u64* bridging
        cdef u64[BLOCK] split
        cdef u64 common
        for block in range(self.held.shape[0]):
            held = &self.held[block, 0]
            for word in range(BLOCK):
                split[word] = held[one * BLOCK + word] & held[other * BLOCK + word]
            for at in range(words):
                common = adjacent[one * words + at] & adjacent[other * words + at]
                while common:
                    bridging = held + (64 * at + lowest_bit(common)) * BLOCK
                    common &= common - 1
                    for word in range(BLOCK):
                        split[word] &= ~bridging[word]
            for word in range(BLOCK):
                self.doubtful[block * BLOCK + word] |= split[word]

    cdef void sweep(self) noexcept nogil:
        """Clear the doubts that passes over the edges can, in each block with more than a few."""
        cdef i64 block
        for block in range(self.held.shape[0]):
            loops().sweep(
                &self.system.ends[0, 0], &self.present[0], self.size, self.system.nodes,
                &self.origins[block, 0], &self.held[block, 0], &self.reached_in[block, 0],
                &self.doubtful[block * BLOCK], FEW_DOUBTS,
            )

    cdef i32 list_turns(self, u64* state) noexcept nogil:
        """The subsets that a sweep leaves in doubt; with a state, in the order of their repair."""
        cdef i32 word, place, count = 0
        cdef u64 bits
        self.sweep()
        if self.is_sorted and state:
            for place in range(self.system.subsets):
                self.turns[count] = self.by_size[place]
                count += has_bit(&self.doubtful[0], self.by_size[place])
            return count
        for word in range(self.doubtful.shape[0]):
            bits = self.doubtful[word]
            while bits:
                self.turns[count] = 64 * word + lowest_bit(bits)
                count, bits = count + 1, bits & (bits - 1)
        if self.is_shuffled and state:
            shuffle(state, &self.turns[0], count)
        return count

    cdef i32 count_split(self) noexcept nogil:
        """How many of the doubtful subsets are not connected."""
        cdef i32 place, subset, count = 0
        for place in range(self.list_turns(NULL)):
            subset = self.turns[place]
            count += not self.reach(subset, self.system.listing[self.system.starts[subset]])
        return count

    cdef bint repair(self, u64* state) noexcept nogil:
        """Connect the doubtful subsets. False if the edges cannot connect some."""
        cdef i32 place
        cdef bint is_whole = True
        for place in range(self.list_turns(state)):
            is_whole &= self.connect(self.turns[place], state)
        return is_whole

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
