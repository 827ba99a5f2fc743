"""Local search among cliques: tabu search, and climbs that shun the nodes they met before."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._polling cimport poll_expired
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline

from fapcore.base._arrays import adjacency, edge_list, integers

cdef enum:
    TENURE = 7  # least moves before a node may return: more explores, less digs
    LONGEST_WALK = 4000  # moves without a gain, before a tabu walk starts afresh
    PUSH_PERIOD = 200  # mean moves between two nodes forced in, which leave a wide plateau
    PENALISED_PERCENT = 75  # of the nodes; penalties fade at the pace that keeps it so


def _distinct(pairs):
    keys = np.sort(np.minimum(*pairs.T).astype(np.int64) << 32 | np.maximum(*pairs.T))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack((keys >> 32, keys & 0xFFFFFFFF)).astype(np.int32)


@cython.final
cdef class CliqueTabu:
    """Adds, swaps and drops nodes. Two ways to choose them take turns, with equal work.

    A tabu walk takes the move that gains most, as in Wu, Hao and Glover's multi-neighbourhood
    search. A climb takes the node that ended the fewest recent climbs, as in Pullan's phased
    search, and so finds cliques that hide among nodes of low degree.

    `pairs` lists the edges, or with `complement` the pairs that are no edges. A move costs
    as much as its node has pairs, so the shorter list is the quicker.
    """
    cdef readonly i64 weight  # of the best clique so far
    cdef readonly i64 moves
    cdef u64 state
    cdef bint complement, climbing
    cdef i32 nodes, best_size, member_xor, climbs, fade_period, patience
    cdef i64 carried, work, climb_lead, walk_best, walk_end, climb_start
    cdef i32[::1] starts, heads, best, penalties
    cdef i32[::1] listed, listed_xor  # by node: the members in its list, counted and xor-ed
    cdef i64[::1] weights, barred_until
    cdef object storage
    cdef IndexSet members
    cdef IndexSet fringe  # the other nodes that miss at most one member

    def __cinit__(self, i32 nodes, pairs, weights, u64 seed, bint complement=False):
        self.starts, self.heads, _ = adjacency(_distinct(edge_list(pairs, nodes)), nodes)
        self.weights = integers(weights, "weights", (nodes,), 0, 2**62 // (nodes + 1), np.int64)
        self.nodes, self.state, self.complement, self.fade_period = nodes, seed, complement, 2
        self.best, self.penalties, self.listed, self.listed_xor = np.zeros((4, nodes + 1), np.int32)
        self.barred_until = np.zeros(nodes + 1, np.int64)
        self.storage = np.empty((2, 2, nodes + 1), np.int32)
        self.members, self.fringe = index_set(self.storage[0]), index_set(self.storage[1])
        cdef i32 node
        if complement:
            for node in range(nodes):
                set_add(&self.fringe, node)

    @property
    def clique(self):
        return np.sort(np.asarray(self.best)[:self.best_size])

    def run(self, i64 work, Deadline deadline=None):
        """Search for about `work` visits to nodes."""
        cdef i64 polled = work
        cdef bint goes_on
        with nogil:
            while work > 0 and self.nodes:
                self.work = 20
                self.moves += 1
                if not self.complement:
                    self.gather_fringe()
                goes_on = self.members.size and (self.climb() if self.climbing else self.walk())
                if not goes_on:
                    self.restart()
                self.climb_lead += self.work if self.climbing else -self.work
                work -= self.work
                if poll_expired(deadline, work, &polled):
                    break
            self.keep_if_best()

    cdef inline i32 missed(self, i32 node) noexcept nogil:
        """How many members are not adjacent to this outsider."""
        return self.listed[node] if self.complement else self.members.size - self.listed[node]

    cdef inline i32 rival(self, i32 node) noexcept nogil:
        """The one member that is not adjacent to this outsider."""
        return self.listed_xor[node] if self.complement else self.listed_xor[node] ^ self.member_xor

    cdef inline void keep_if_best(self) noexcept nogil:
        cdef i32 place
        if self.carried > self.weight:
            self.weight, self.best_size = self.carried, self.members.size
            for place in range(self.best_size):
                self.best[place] = self.members.items[place]

    cdef void add(self, i32 node) noexcept nogil:
        cdef i32* listed = &self.listed[0]
        cdef i32* listed_xor = &self.listed_xor[0]
        cdef i32 arc, other
        set_add(&self.members, node)
        set_remove(&self.fringe, node)
        self.member_xor ^= node
        self.carried += self.weights[node]
        self.work += self.starts[node + 1] - self.starts[node]
        for arc in range(self.starts[node], self.starts[node + 1]):
            other = self.heads[arc]
            listed[other] += 1
            listed_xor[other] ^= node
            if self.complement and listed[other] == 2:
                set_remove(&self.fringe, other)

    cdef void drop(self, i32 node) noexcept nogil:
        cdef i32* listed = &self.listed[0]
        cdef i32* listed_xor = &self.listed_xor[0]
        cdef i32 arc, other
        self.keep_if_best()
        set_remove(&self.members, node)
        set_add(&self.fringe, node)
        self.member_xor ^= node
        self.carried -= self.weights[node]
        self.work += self.starts[node + 1] - self.starts[node]
        for arc in range(self.starts[node], self.starts[node + 1]):
            other = self.heads[arc]
            listed[other] -= 1
            listed_xor[other] ^= node
            if self.complement and listed[other] == 1:
                set_add(&self.fringe, other)

    cdef void gather_fringe(self) noexcept nogil:
        """A node that misses at most one member is adjacent to one of any two."""
        cdef i32 place, member, arc, other
        set_clear(&self.fringe)
        for place in range(min(2, self.members.size)):
            member = self.members.items[place]
            self.work += self.starts[member + 1] - self.starts[member]
            for arc in range(self.starts[member], self.starts[member + 1]):
                other = self.heads[arc]
                if self.listed[other] >= self.members.size - 1 and self.members.places[other] < 0:
                    set_add(&self.fringe, other)

    cdef void restart(self) noexcept nogil:
        while self.members.size:
            self.drop(self.members.items[self.members.size - 1])
        cdef i32 node = below(&self.state, self.nodes), arcs = self.starts[self.nodes]
        self.patience = min(LONGEST_WALK, 10 * self.nodes)
        if not self.complement:
            # A sparse graph has many places to try, and most of its nodes are in none of them.
            if arcs and below(&self.state, 4):
                node = self.heads[below(&self.state, arcs)]
            self.patience = min(LONGEST_WALK, 1 + self.starts[node + 1] - self.starts[node])
        self.add(node)
        self.climbing, self.climb_start = self.climb_lead < 0, self.moves
        self.walk_best, self.walk_end = 0, self.moves + self.patience

    cdef void push(self, i32 node) noexcept nogil:
        """In the complement, add any outsider, and drop the members that it misses."""
        cdef i32 arc
        for arc in range(self.starts[node], self.starts[node + 1]):
            if self.members.places[self.heads[arc]] >= 0:
                self.drop(self.heads[arc])
                self.barred_until[self.heads[arc]] = self.moves + TENURE
        self.add(node)

    cdef bint walk(self) noexcept nogil:
        """Make the best move that is not tabu. False once the walk is over."""
        cdef i32 place, node, chosen = -1, ties = 0, lightest = -1
        cdef i64 gain, most = -(1LL << 62)
        if self.carried > self.walk_best:
            self.walk_best, self.walk_end = self.carried, self.moves + self.patience
        if self.moves > self.walk_end:
            return False
        if self.complement and below(&self.state, PUSH_PERIOD) == 0:
            node = below(&self.state, self.nodes)
            if self.members.places[node] < 0:
                self.push(node)
                return True
        self.work += 4 * self.fringe.size
        for place in range(self.fringe.size):
            node = self.fringe.items[place]
            gain = self.weights[node] - (self.weights[self.rival(node)] if self.missed(node) else 0)
            if gain < most:
                continue
            if self.barred_until[node] > self.moves and self.carried + gain <= self.weight:
                continue
            ties = ties + 1 if gain == most else 1
            most = gain
            if below(&self.state, ties) == 0:
                chosen = node
        if most < 0:
            lightest = self.lightest_member()
        if lightest >= 0 and -self.weights[lightest] > most:
            self.drop(lightest)
            self.barred_until[lightest] = self.moves + TENURE
            return True
        if self.missed(chosen):
            node = self.rival(chosen)
            self.barred_until[node] = self.moves + TENURE + below(&self.state, self.fringe.size + 1)
            self.drop(node)
        self.add(chosen)
        return True

    cdef i32 lightest_member(self) noexcept nogil:
        cdef i32 size = self.members.size, first = below(&self.state, size), place, node
        cdef i32 lightest = self.members.items[first]
        self.work += size
        for place in range(first + 1, first + size):
            node = self.members.items[place if place < size else place - size]
            if self.weights[node] < self.weights[lightest]:
                lightest = node
        return lightest

    cdef bint climb(self) noexcept nogil:
        """Add the least penalised node, or else swap it in. False once the climb is over."""
        cdef i32 place, node, chosen = -1, ties = 0
        cdef i64 rank, least = 1LL << 62
        self.work += 4 * self.fringe.size
        for place in range(self.fringe.size):
            node = self.fringe.items[place]
            rank = (<i64>self.missed(node) << 32) + self.penalties[node]
            if rank > least or (self.missed(node) and self.barred_until[node] > self.climb_start):
                continue
            ties = ties + 1 if rank == least else 1
            least = rank
            if below(&self.state, ties) == 0:
                chosen = node
        if chosen < 0 or self.moves > self.climb_start + 4 * self.members.size:
            self.penalise()
            return False
        if self.missed(chosen):
            node = self.rival(chosen)
            self.barred_until[node] = self.moves
            self.drop(node)
        self.add(chosen)
        return True

    cdef void penalise(self) noexcept nogil:
        cdef i32 place, node
        cdef i64 penalised = 0
        for place in range(self.members.size):
            self.penalties[self.members.items[place]] += 1
        self.climbs += 1
        # The second test keeps the sweep below a small part of the work on a large graph.
        if self.climbs < self.fade_period or self.climbs < self.nodes // 1000:
            return
        self.climbs = 0
        self.work += self.nodes
        for node in range(self.nodes):
            if self.penalties[node]:
                self.penalties[node] -= 1
                penalised += 1
        if 100 * penalised < <i64>PENALISED_PERCENT * self.nodes:
            self.fade_period = min(self.fade_period + 1, self.nodes)
        else:
            self.fade_period = max(self.fade_period - 1, 1)
