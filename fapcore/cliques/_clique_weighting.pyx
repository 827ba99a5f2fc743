"""Local search for a clique among sets that are too heavy, with prices on their missing edges."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._polling cimport poll_expired
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline

from fapcore.base._arrays import adjacency, edge_list, integers

cdef enum:
    BLOCK = 32  # nodes that share one cached minimum
    STALE = -1
    KEPT_PERCENT = 30  # of each price, once their mean passes half the number of nodes

cdef double AGE_UNIT = 2.0**-36  # so small that age only breaks ties


@cython.final
cdef class CliqueWeighting:
    """Cai, Su, Luo and Sattar's NuMVC on the complement, extended to weighted nodes.

    `clashes` lists once each pair that is no edge. The set is kept heavier than the best clique.
    A move adds the node whose clashes cost least for its weight, drops an end of each clash within
    the set while that can be spared, and raises the price of the clashes that are left.
    """
    cdef readonly i64 weight  # of the best clique so far
    cdef readonly i64 moves
    cdef u64 state
    cdef i32 nodes, blocks, dropped
    cdef i64 carried, work, total_price, price_limit
    cdef i32[::1] starts, heads, clash_of
    cdef i32[::1] cheapest  # by block: the node with the least key, or STALE
    cdef i32[:, ::1] ends
    cdef i64[::1] weights, prices, moved_at
    cdef i64[::1] costs  # by node: the price of its clashes with members
    cdef double[::1] scales, keys, least_keys  # a key is infinite if its node cannot be added
    cdef u8[::1] inside, best
    cdef u8[::1] may_leave  # false for a member until a node that clashes with it moves
    cdef object storage
    cdef IndexSet broken

    def __cinit__(self, i32 nodes, clashes, weights, u64 seed):
        pairs = edge_list(clashes, nodes)
        weights = integers(weights, "weights", (nodes,), 0, 2**62 // (nodes + 1), np.int64)
        pairs = pairs[(weights[pairs] > 0).all(axis=1)]  # a node without weight is never added
        self.starts, self.heads, halves = adjacency(pairs, nodes)
        self.ends, self.clash_of, self.weights = pairs, halves >> 1, weights
        self.nodes, self.blocks, self.state, self.dropped = nodes, nodes // BLOCK + 1, seed, -1
        self.prices = np.ones(len(pairs), np.int64)
        self.total_price, self.price_limit = len(pairs), len(pairs) * max(nodes // 2, 4)
        self.costs, self.moved_at = np.zeros((2, nodes + 1), np.int64)
        self.inside, self.best, self.may_leave = np.zeros((3, nodes + 1), np.uint8)
        self.scales = weights.max(initial=1) / np.maximum(weights, 1)
        self.keys = np.full(self.blocks * BLOCK, np.inf)
        self.least_keys = np.full(self.blocks, np.inf)
        self.cheapest = np.full(self.blocks, STALE, np.int32)
        self.storage = np.empty((2, len(pairs) + 1), np.int32)
        self.broken = index_set(self.storage)
        self.recount()

    @property
    def clique(self):
        return np.flatnonzero(self.best)

    def run(self, i64 work, Deadline deadline=None):
        """Search for about `work` visits to nodes."""
        cdef i64 polled = work
        with nogil:
            while work > 0:
                self.work = 20
                if not self.move():
                    break
                work -= self.work
                if poll_expired(deadline, work, &polled):
                    break
            self.keep_if_best()

    cdef bint move(self) noexcept nogil:
        """False if all the nodes that have weight form a clique."""
        cdef i32 node = self.cheapest_outsider()
        cdef bint must_drop = node < 0
        self.moves += 1
        if node >= 0:
            if self.costs[node]:  # while nodes fit freely, copying the set can wait
                self.keep_if_best()
            self.add(node)
        elif not self.broken.size:
            return False
        while self.broken.size:
            node = self.worse_end(self.broken.items[below(&self.state, self.broken.size)])
            if self.carried - self.weights[node] <= self.weight and not must_drop:
                break
            self.drop(node)
            must_drop = False
        self.raise_prices()
        return True

    cdef inline void keep_if_best(self) noexcept nogil:
        cdef i32 node
        if self.carried > self.weight and not self.broken.size:
            self.weight = self.carried
            self.work += self.nodes // 8
            for node in range(self.nodes):
                self.best[node] = self.inside[node]

    cdef inline double key_of(self, i32 node) noexcept nogil:
        return self.costs[node] * self.scales[node] + self.moved_at[node] * AGE_UNIT

    cdef inline void set_key(self, i32 node, double key) noexcept nogil:
        cdef i32 block = node // BLOCK
        self.keys[node] = key
        if key < self.least_keys[block]:  # which for a stale block is still a lower bound
            self.least_keys[block], self.cheapest[block] = key, node
        elif self.cheapest[block] == node:
            self.cheapest[block] = STALE

    cdef i32 cheapest_outsider(self) noexcept nogil:
        """The node dropped last is taken only if there is no other. -1 if there is none."""
        cdef i32 block, node, chosen = -1, found
        cdef double least = INFINITY, lowest
        self.work += self.blocks
        for block in range(self.blocks):
            if self.least_keys[block] >= least:
                continue
            if self.cheapest[block] == STALE:
                found, lowest = STALE, INFINITY
                for node in range(block * BLOCK, (block + 1) * BLOCK):
                    if self.keys[node] < lowest:
                        found, lowest = node, self.keys[node]
                self.cheapest[block], self.least_keys[block] = found, lowest
                self.work += BLOCK
            if self.least_keys[block] < least:
                chosen, least = self.cheapest[block], self.least_keys[block]
        return self.dropped if chosen < 0 else chosen

    cdef inline i32 worse_end(self, i32 clash) noexcept nogil:
        cdef i32 first = self.ends[clash, 0], second = self.ends[clash, 1]
        if self.may_leave[first] != self.may_leave[second]:
            return first if self.may_leave[first] else second
        cdef double lead = (
            self.costs[first] * self.scales[first] - self.costs[second] * self.scales[second]
        )
        if lead == 0:
            return first if self.moved_at[first] < self.moved_at[second] else second
        return first if lead > 0 else second

    cdef void add(self, i32 node) noexcept nogil:
        cdef i32 arc, other
        self.inside[node], self.may_leave[node], self.moved_at[node] = True, False, self.moves
        self.carried += self.weights[node]
        self.set_key(node, INFINITY)
        if node == self.dropped:
            self.dropped = -1
        self.work += 4 * (self.starts[node + 1] - self.starts[node])
        for arc in range(self.starts[node], self.starts[node + 1]):
            other = self.heads[arc]
            self.costs[other] += self.prices[self.clash_of[arc]]
            if self.inside[other]:
                self.may_leave[other] = True
                set_add(&self.broken, self.clash_of[arc])
            elif other != self.dropped:
                self.set_key(other, self.key_of(other))

    cdef void drop(self, i32 node) noexcept nogil:
        cdef i32 arc, other
        if self.dropped >= 0:
            self.set_key(self.dropped, self.key_of(self.dropped))
        self.inside[node], self.moved_at[node], self.dropped = False, self.moves, node
        self.carried -= self.weights[node]
        self.work += 4 * (self.starts[node + 1] - self.starts[node])
        for arc in range(self.starts[node], self.starts[node + 1]):
            other = self.heads[arc]
            self.costs[other] -= self.prices[self.clash_of[arc]]
            if self.inside[other]:
                self.may_leave[other] = True
                set_remove(&self.broken, self.clash_of[arc])
            else:
                self.set_key(other, self.key_of(other))

    cdef void raise_prices(self) noexcept nogil:
        cdef i32 place, clash
        for place in range(self.broken.size):
            clash = self.broken.items[place]
            self.prices[clash] += 1
            self.costs[self.ends[clash, 0]] += 1
            self.costs[self.ends[clash, 1]] += 1
        self.work += 2 * self.broken.size
        self.total_price += self.broken.size
        if self.total_price > self.price_limit:
            self.total_price = 0
            for clash in range(self.prices.shape[0]):
                self.prices[clash] = max(self.prices[clash] * KEPT_PERCENT // 100, 1)
                self.total_price += self.prices[clash]
            self.recount()

    cdef void recount(self) noexcept nogil:
        cdef i32 node, arc
        self.work += self.nodes + 2 * self.heads.shape[0]
        for node in range(self.nodes):
            self.costs[node] = 0
            for arc in range(self.starts[node], self.starts[node + 1]):
                if self.inside[self.heads[arc]]:
                    self.costs[node] += self.prices[self.clash_of[arc]]
            if self.weights[node] and not self.inside[node] and node != self.dropped:
                self.set_key(node, self.key_of(node))
