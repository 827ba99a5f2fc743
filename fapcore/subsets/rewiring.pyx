"""Annealing for subset interconnection: drop edges, reconnect greedily, prune what became spare."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memcpy

from fapcore.base._bits cimport bit_of, clear_bit, count_bits, has_bit, lowest_bit
from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.subsets.system cimport SubsetSystem, closure

from fapcore.base._arrays import integers

cdef i32 JOURNAL = 4096


@cython.final
cdef class Rewiring:
    """Each edge keeps a witness that it is needed: a subset, and a side that only it leaves.

    A witness stands until a new edge crosses it, so pruning looks at few edges.
    """
    cdef readonly double cost, least
    cdef SubsetSystem system
    cdef u64 state
    cdef i32 words, marks, toggles, saves
    cdef u64[:, ::1] adjacent, holders  # by node: its neighbours, and its subsets
    cdef u64[:, ::1] side, saved_sides, scratch
    cdef u64[::1] inside, outside  # by node: the broken subsets in which it is on each side
    cdef i32[::1] witness, by_cost, best, toggled
    cdef i32[:, ::1] saved
    cdef object storage
    cdef IndexSet present, suspects, banned

    def __cinit__(self, SubsetSystem system not None, graph, u64 seed, Deadline deadline=None):
        if not system.connected(graph).all() or not system.edges:
            raise ValueError("the graph must connect every subset, and there must be an edge")
        self.system, self.state, self.words = system, seed, system.words
        self.holders = system.holders
        self.marks = self.holders.shape[1]
        self.adjacent = np.zeros((system.nodes, self.words), np.uint64)
        self.side = np.zeros((system.edges, self.words), np.uint64)
        self.saved_sides = np.zeros((JOURNAL, self.words), np.uint64)
        self.scratch = np.zeros((3, max(self.words, self.marks)), np.uint64)
        self.inside, self.outside = np.zeros((2, system.nodes), np.uint64)
        self.witness = np.full(system.edges, -1, np.int32)
        self.by_cost = np.argsort(system.cost, kind="stable").astype(np.int32)
        self.best = integers(graph, "graph")
        self.toggled, self.saved = np.zeros(JOURNAL, np.int32), np.zeros((JOURNAL, 2), np.int32)
        self.storage = np.empty((3, 2, system.edges), np.int32)
        self.present, self.suspects = index_set(self.storage[0]), index_set(self.storage[1])
        self.banned = index_set(self.storage[2])
        cdef i32 edge
        with nogil:
            for edge in range(system.edges):
                if self.best[edge]:
                    self.toggle(edge)
                    set_add(&self.suspects, edge)
            while self.suspects.size and not expired(deadline):
                self.test_suspect(0)
            self.remember()

    @property
    def graph(self):
        """The cheapest so far."""
        return np.array(self.best)

    def run(self, double temperature, i64 moves, Deadline deadline=None):
        cdef double before
        with nogil:
            while moves > 0 and self.present.size and not (moves & 15 == 0 and expired(deadline)):
                moves -= 1
                self.toggles = self.saves = 0
                before = self.cost
                if not self.move() or self.cost > before - temperature * log(uniform(&self.state)):
                    self.undo()
                elif self.cost < self.least:
                    self.remember()

    cdef void remember(self) noexcept nogil:
        cdef i32 place
        self.best[:] = 0
        self.cost = 0
        for place in range(self.present.size):
            self.best[self.present.items[place]] = 1
            self.cost += self.system.cost[self.present.items[place]]
        self.least = self.cost

    cdef inline void switch(self, i32 edge) noexcept nogil:
        cdef i32 one = self.system.ends[edge, 0], other = self.system.ends[edge, 1]
        self.adjacent[one, other >> 6] ^= bit_of(other)
        self.adjacent[other, one >> 6] ^= bit_of(one)

    cdef void toggle(self, i32 edge) noexcept nogil:
        self.switch(edge)
        if self.present.places[edge] < 0:
            set_add(&self.present, edge)
            self.cost += self.system.cost[edge]
        else:
            set_remove(&self.present, edge)
            set_remove(&self.suspects, edge)
            self.cost -= self.system.cost[edge]
        if self.toggles < JOURNAL:
            self.toggled[self.toggles] = edge
        self.toggles += 1

    cdef void undo(self) noexcept nogil:
        """A move too long for the journal stays, which is harmless as every move is valid."""
        cdef i32 place, edge
        if self.toggles > JOURNAL or self.saves > JOURNAL:
            return
        for place in range(self.toggles - 1, -1, -1):
            self.toggle(self.toggled[place])
        for place in range(self.saves - 1, -1, -1):
            edge = self.saved[place, 0]
            self.witness[edge] = self.saved[place, 1]
            memcpy(&self.side[edge, 0], &self.saved_sides[place, 0], self.words * sizeof(u64))
        set_clear(&self.suspects)

    cdef void add(self, i32 edge) noexcept nogil:
        cdef i32 one = self.system.ends[edge, 0], other = self.system.ends[edge, 1], place, old
        cdef u64* both = &self.scratch[2, 0]
        for place in range(self.marks):
            both[place] = self.holders[one, place] & self.holders[other, place]
        for place in range(self.present.size):
            old = self.present.items[place]
            if has_bit(&self.side[old, 0], one) != has_bit(&self.side[old, 0], other) and (
                self.witness[old] >= 0 and has_bit(both, self.witness[old])
            ):
                set_add(&self.suspects, old)
        self.toggle(edge)
        set_add(&self.suspects, edge)

    cdef u64* endangered(self, i32 edge) noexcept nogil:
        """The subsets that hold both ends of the edge, and no common neighbour of them."""
        cdef i32 one = self.system.ends[edge, 0], other = self.system.ends[edge, 1], word, mark, node
        cdef u64* subsets = &self.scratch[2, 0]
        cdef u64 common
        for mark in range(self.marks):
            subsets[mark] = self.holders[one, mark] & self.holders[other, mark]
        for word in range(self.words):
            common = self.adjacent[one, word] & self.adjacent[other, word]
            while common:
                node = 64 * word + lowest_bit(common)
                common &= common - 1
                for mark in range(self.marks):
                    subsets[mark] &= ~self.holders[node, mark]
        return subsets

    cdef inline i32 next_broken(self, i32 edge, u64* subsets) noexcept nogil:
        """Take subsets off the set until one is split; scratch then holds the first end's side."""
        cdef i32 mark, subset
        for mark in range(self.marks):
            while subsets[mark]:
                subset = 64 * mark + lowest_bit(subsets[mark])
                clear_bit(subsets, subset)
                if not closure(
                    &self.adjacent[0, 0], &self.system.members[subset, 0], self.words,
                    self.system.ends[edge, 0], &self.scratch[0, 0], &self.scratch[1, 0],
                ):
                    return subset
        return -1

    cdef void prune(self, double noise) noexcept nogil:
        while self.suspects.size:
            self.test_suspect(noise)

    cdef inline void test_suspect(self, double noise) noexcept nogil:
        """Drop the next suspect if it is not needed: the dearest first, and the new edges last."""
        cdef i32 place, edge = 0, subset
        cdef double most, score
        most = -INFINITY
        for place in range(self.suspects.size):
            score = self.system.cost[self.suspects.items[place]] * (1 + noise * uniform(&self.state))
            if self.banned.places[self.suspects.items[place]] >= 0:
                score = -1 / (score + 1)
            if score > most:
                most, edge = score, self.suspects.items[place]
        set_remove(&self.suspects, edge)
        self.switch(edge)
        subset = self.next_broken(edge, self.endangered(edge))
        self.switch(edge)
        if subset < 0:
            self.toggle(edge)
            return
        if self.saves < JOURNAL:
            self.saved[self.saves, 0], self.saved[self.saves, 1] = edge, self.witness[edge]
            memcpy(&self.saved_sides[self.saves, 0], &self.side[edge, 0], self.words * sizeof(u64))
        self.saves += 1
        self.witness[edge] = subset
        memcpy(&self.side[edge, 0], &self.scratch[0, 0], self.words * sizeof(u64))

    cdef bint replace(self, i32 edge) noexcept nogil:
        """Drop the edge and reconnect by the best ratio of subsets to cost. If not, keep it."""
        cdef u64* subsets = self.endangered(edge)
        cdef u64 broken = 0, bit = 1, joined, best_joined = 0
        cdef i32 subset, place, node, other, one, chosen
        cdef double ratio, least
        self.toggle(edge)
        set_add(&self.banned, edge)
        self.inside[:] = 0
        self.outside[:] = 0
        subset = self.next_broken(edge, subsets)
        while subset >= 0 and bit:
            for place in range(self.system.starts[subset], self.system.starts[subset + 1]):
                node = self.system.listing[place]
                joined = bit * has_bit(&self.scratch[0, 0], node)
                self.inside[node] |= joined
                self.outside[node] |= bit ^ joined
            broken, bit, subset = broken | bit, bit << 1, self.next_broken(edge, subsets)
        while broken and subset < 0:
            chosen, least = -1, INFINITY
            for place in range(self.system.edges):
                node = self.by_cost[place]
                one, other = self.system.ends[node, 0], self.system.ends[node, 1]
                joined = self.inside[one] & self.outside[other] | self.outside[one] & self.inside[other]
                joined &= broken
                if joined and self.banned.places[node] < 0:
                    if self.system.cost[node] >= least * count_bits(broken):
                        break
                    ratio = self.system.cost[node] / count_bits(joined) * (1 + uniform(&self.state))
                    if ratio < least:
                        chosen, least, best_joined = node, ratio, joined
            if chosen < 0:
                break
            self.add(chosen)
            set_add(&self.banned, chosen)
            broken &= ~best_joined
        if broken:
            self.add(edge)
        return not broken

    cdef i32 edge_near(self, i32 edge) noexcept nogil:
        """A random edge of the graph at one end of this one, or -1."""
        cdef i32 node = self.system.ends[edge, below(&self.state, 2)], word, skip = 0
        cdef u64 bits
        for word in range(self.words):
            skip += count_bits(self.adjacent[node, word])
        skip = below(&self.state, skip)
        for word in range(self.words):
            bits = self.adjacent[node, word]
            while bits and skip:
                bits, skip = bits & (bits - 1), skip - 1
            if bits:
                return self.system.edge_at[node, 64 * word + lowest_bit(bits)]
        return -1

    cdef bint move(self) noexcept nogil:
        cdef i32 edge = self.present.items[below(&self.state, self.present.size)]
        cdef bint sound = True
        set_clear(&self.banned)
        if below(&self.state, 3) == 0:
            # Start with a new edge, more often a cheap one.
            edge = self.by_cost[below(&self.state, 1 + below(&self.state, min(
                self.system.edges, 8 * self.present.size
            )))]
            if self.present.places[edge] < 0:
                self.add(edge)
                set_add(&self.banned, edge)
                edge = self.edge_near(edge) if below(&self.state, 2) else -1
        while sound and edge >= 0 and self.banned.places[edge] < 0:
            sound = self.replace(edge)
            edge = self.edge_near(edge) if below(&self.state, 5) < 2 else -1
        self.prune(0.5)
        return sound
