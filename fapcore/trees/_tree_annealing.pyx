"""Annealing of a spanning tree by ejection chains of edge exchanges, for tight degree bounds.

Where the bounds are tight, any one exchange breaks some. So a node may stray from the degree that
its Lagrangian penalty asks for, and most moves go to such a stray: they pass its surplus or lack on
to another node, until two strays cancel. A stray pays the penalty, which levels the way for the
chain, and a toll. The toll grows while the stray stays, so no chain is trapped, and all tolls fall
while there is no stray, so new chains start.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._random cimport below, next_word
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import adjacency, edge_list, integers, reals, within
from fapcore.trees.forests import kruskal

cdef enum:
    THRESHOLDS = 4096  # quantiles of the exponential distribution, in place of a logarithm a move
    MOVES_A_POLL = 4096  # between two looks at the deadline
    SWEEP_A_NODE = 32  # moves between two falls of the tolls, each of which visits them all
    TOLL_FALL = 8  # against their rise: more start more chains, but leave fewer valid trees
    HIGH_TOLL = 16  # temperatures: lower frees a chain sooner, but overshoots
    AT_STRAYS = 160  # of 256 moves: the others go to any node, and start chains
    WHOLE_CYCLES = 24  # of 256 moves: these may drop any edge of a cycle, but must walk it

cdef double MOST_TOLL = 1e200  # where no tree is valid, a toll must still stay finite


cdef struct Node:
    i32 first, arcs  # its run of arcs, in which those of the tree come first
    i32 degree, low, high
    i32 wanted  # the degree at which the penalty costs nothing
    i32 parent, above  # toward the root: the next node, and the edge to it
    i64 stamp
    double* price  # by degree


@cython.final
cdef class TreeAnnealing:
    """The first tree need not be within the bounds. Penalties are as in `DegreeAscent`."""
    cdef readonly double least  # the cost of `best`, or infinity
    cdef double cost
    cdef i32 broken  # nodes that are outside their bounds now
    cdef u64 state
    cdef i32 size
    cdef i64 visit
    cdef i64 unswept, idle  # moves since the tolls fell, and those of them without a stray
    cdef Node* nodes
    cdef i32[::1] ends, halves, places, kept  # half-edge h leaves ends[h]
    cdef double[::1] costs, prices, penalties, thresholds
    cdef object node_storage, stray_storage
    cdef IndexSet strays

    def __cinit__(self, edges, costs, tree, lower, upper, penalties, u64 seed):
        cdef i32[::1] low = integers(lower, "lower"), starts
        self.size = low.shape[0]
        within(self.size, "the number of nodes", 2, INFINITY)
        cdef i32[::1] high = integers(upper, "upper", (self.size,))
        pairs = edge_list(edges, self.size)
        chosen = integers(tree, "tree", (self.size - 1,), 0, len(pairs) - 1)
        if len(kruskal(self.size, pairs[chosen])[0]) != len(chosen):
            raise ValueError("tree must be a spanning tree")
        self.costs = reals(costs, "costs", (len(pairs),), -1e100, 1e100)
        self.penalties = reals(penalties, "penalties", (self.size,), -1e100, 1e100)
        self.ends, self.state, self.least = pairs.ravel(), seed, INFINITY
        starts, _, self.halves = adjacency(pairs, self.size)
        self.places = np.argsort(self.halves, kind="stable").astype(np.int32)
        self.kept = np.zeros(self.size - 1, np.int32)
        self.prices = np.zeros(2 * len(pairs) + self.size)
        self.thresholds = -np.log((np.arange(THRESHOLDS) + 0.5) / THRESHOLDS)
        self.stray_storage = np.empty((2, self.size), np.int32)
        self.strays = index_set(self.stray_storage)
        self.node_storage = np.zeros(self.size * sizeof(Node) // sizeof(i64) + 1, np.int64)
        cdef i64[::1] memory = self.node_storage
        self.nodes = <Node*>&memory[0]
        cdef i32 at, degree
        cdef Node* node
        for at in range(self.size):
            node = &self.nodes[at]
            node.first, node.arcs = starts[at], starts[at + 1] - starts[at]
            node.low, node.high = low[at], high[at]
            node.wanted = node.high if self.penalties[at] > 0 else node.low
            node.price = &self.prices[<i64>node.first + at]
            for degree in range(node.arcs + 1):
                node.price[degree] = self.penalties[at] * (degree - node.wanted)
            self.broken += node.low > 0
        self.plant(chosen)

    cdef void plant(self, i32[::1] tree):
        cdef i32[::1] queue = np.zeros(self.size, np.int32)
        cdef i32 place, arc, head, count = 1
        cdef Node* node
        for place in range(tree.shape[0]):
            self.link(tree[place])
        self.nodes[0].parent = -1
        for place in range(self.size):
            node = &self.nodes[queue[place]]
            for arc in range(node.first, node.first + node.degree):
                head = self.ends[self.halves[arc] ^ 1]
                if head != node.parent:
                    self.nodes[head].parent = queue[place]
                    self.nodes[head].above = self.halves[arc] >> 1
                    queue[count] = head
                    count += 1
        self.remember()

    @property
    def best(self):
        """The edges of the cheapest tree within the bounds so far, or None."""
        return np.array(self.kept) if self.least < INFINITY else None

    def run(self, double temperature, double toll, i64 moves, Deadline deadline=None):
        """`toll` is what a move at a stray adds to its toll, in temperatures."""
        within(temperature, "temperature", 0, 1e200)
        within(toll, "toll", 0, 1)
        cdef double rise = toll * temperature
        with nogil:
            while moves > 0 and not (moves % MOVES_A_POLL == 0 and expired(deadline)):
                moves -= 1
                self.move(temperature, toll)
                self.unswept += 1
                if self.unswept >= <i64>SWEEP_A_NODE * self.size:
                    self.lower_tolls(rise * TOLL_FALL * self.idle / self.size)
                    self.unswept = self.idle = 0

    cdef void remember(self) noexcept nogil:
        """Keep the tree if it is the best. Its cost is summed afresh, so that no rounding piles up."""
        cdef i32 at
        if self.broken or self.cost >= self.least:
            return
        self.cost = 0
        for at in range(1, self.size):
            self.cost += self.costs[self.nodes[at].above]
        if self.cost < self.least:
            self.least = self.cost
            for at in range(1, self.size):
                self.kept[at - 1] = self.nodes[at].above

    cdef void lower_tolls(self, double fall) noexcept nogil:
        cdef i32 at, degree, off
        cdef Node* node
        if fall == 0:
            return
        for at in range(self.size):
            node = &self.nodes[at]
            for degree in range(1, node.arcs + 1):
                off = degree - node.wanted
                node.price[degree] = max(node.price[degree] - fall, self.penalties[at] * off)
            self.classify(at)

    cdef inline void raise_toll(self, i32 at, double temperature, double toll) noexcept nogil:
        """Within the bounds, a toll can only undo the penalty: then the node is no stray."""
        cdef Node* node = &self.nodes[at]
        cdef double paid = node.price[node.degree] - self.penalties[at] * (node.degree - node.wanted)
        # A high toll grows in proportion, so that it gets over any gap in the costs.
        node.price[node.degree] += toll * max(temperature, min(paid, MOST_TOLL) / HIGH_TOLL)
        if node.price[node.degree] >= 0 and is_within(node):
            node.price[node.degree] = 0
            set_remove(&self.strays, at)

    cdef inline void classify(self, i32 at) noexcept nogil:
        cdef Node* node = &self.nodes[at]
        if node.price[node.degree] < 0 or not is_within(node):
            set_add(&self.strays, at)
        else:
            set_remove(&self.strays, at)

    cdef inline void shift(self, i32 half, i32 change) noexcept nogil:
        """Move a half-edge into (1) or out of (-1) the tree's part of its node's arcs."""
        cdef Node* node = &self.nodes[self.ends[half]]
        cdef i32 border = node.first + node.degree - (change < 0), other = self.halves[border]
        self.halves[self.places[half]], self.places[other] = other, self.places[half]
        self.halves[border], self.places[half] = half, border
        self.broken += is_within(node)
        node.degree += change
        self.broken -= is_within(node)
        self.classify(self.ends[half])

    cdef inline void link(self, i32 edge) noexcept nogil:
        self.shift(2 * edge, 1)
        self.shift(2 * edge + 1, 1)
        self.cost += self.costs[edge]

    cdef void exchange(self, i32 half, i32 cut) noexcept nogil:
        """Drop the edge above `cut`, and hang the loose part from a half-edge that leaves it."""
        cdef i32 dropped = self.nodes[cut].above, edge = half >> 1
        cdef i32 at = self.ends[half], parent = self.ends[half ^ 1], following
        self.shift(2 * dropped, -1)
        self.shift(2 * dropped + 1, -1)
        self.cost -= self.costs[dropped]
        self.link(edge)
        while parent != cut:
            following, self.nodes[at].parent = self.nodes[at].parent, parent
            edge, self.nodes[at].above = self.nodes[at].above, edge
            parent, at = at, following
        self.remember()

    cdef inline i32 meeting(self, i32 one, i32 other) noexcept nogil:
        """The lowest common ancestor: climb from both in turn, until one meets the other's trail."""
        self.visit += 1
        while one < 0 or self.nodes[one].stamp != self.visit:
            if one >= 0:
                self.nodes[one].stamp, one = self.visit, self.nodes[one].parent
            one, other = other, one
        return one

    cdef inline bint is_under(self, i32 at, i32 top) noexcept nogil:
        return at == top or (self.nodes[top].degree > 1 and self.meeting(at, top) == top)

    cdef inline i32 tree_arc(self, i32 at) noexcept nogil:
        return self.halves[self.nodes[at].first + below(&self.state, self.nodes[at].degree)]

    cdef inline i32 spare_arc(self, i32 at) noexcept nogil:
        """A random half-edge from this node that is not in the tree, or -1."""
        cdef Node* node = &self.nodes[at]
        if node.degree == node.arcs:
            return -1
        return self.halves[node.first + node.degree + below(&self.state, node.arcs - node.degree)]

    cdef inline void move(self, double temperature, double toll) noexcept nogil:
        cdef u64 word = next_word(&self.state)
        cdef double allowed = temperature * self.thresholds[word % THRESHOLDS]
        cdef i32 at, added, dropped = -1
        self.idle += self.strays.size == 0
        if self.strays.size and <i32>((word >> 16) & 255) < AT_STRAYS:
            at = self.strays.items[below(&self.state, self.strays.size)]
            self.raise_toll(at, temperature, toll)
            if self.nodes[at].degree > self.nodes[at].wanted:
                dropped = self.tree_arc(at) ^ 1
                added = self.spare_arc(self.ends[dropped])
            else:
                added = self.spare_arc(at)
                added = added ^ 1 if added >= 0 else -1
        else:
            added = self.spare_arc(below(&self.state, self.size))
        if added < 0:
            return
        if <i32>((word >> 32) & 255) < WHOLE_CYCLES:
            self.try_cycle(added, allowed)
        else:
            self.try_swing(added, dropped if dropped >= 0 else self.tree_arc(self.ends[added]), allowed)

    cdef inline void try_swing(self, i32 added, i32 dropped, double allowed) noexcept nogil:
        """Exchange two half-edges that leave one node. The price comes first, as it is quicker."""
        cdef i32 pivot = self.ends[added], gainer = self.ends[added ^ 1], loser = self.ends[dropped ^ 1]
        cdef double change = self.costs[added >> 1] - self.costs[dropped >> 1]
        if change + price_step(&self.nodes[gainer], 1) + price_step(&self.nodes[loser], -1) > allowed:
            return
        if gainer == loser:  # parallel edges, for which the prices above do not hold
            return
        if self.nodes[pivot].parent == loser:
            if not self.is_under(gainer, pivot):
                self.exchange(added, pivot)
        elif self.is_under(gainer, loser):
            self.exchange(added ^ 1, loser)

    cdef void try_cycle(self, i32 added, double allowed) noexcept nogil:
        """Exchange an edge for the best one on the cycle that it closes."""
        cdef Node* one = &self.nodes[self.ends[added]]
        cdef Node* other = &self.nodes[self.ends[added ^ 1]]
        cdef Node* node
        cdef i32 top = self.meeting(self.ends[added], self.ends[added ^ 1])
        cdef i32 side, at, cut = -1, half = added
        cdef double change
        allowed -= self.costs[added >> 1] + price_step(one, 1) + price_step(other, 1)
        one.degree, other.degree = one.degree + 1, other.degree + 1
        for side in range(2):
            at = self.ends[added ^ side]
            while at != top:
                node = &self.nodes[at]
                change = price_step(node, -1) + price_step(&self.nodes[node.parent], -1)
                change -= self.costs[node.above]
                if change < allowed:
                    allowed, cut, half = change, at, added ^ side
                at = node.parent
        one.degree, other.degree = one.degree - 1, other.degree - 1
        if cut >= 0:
            self.exchange(half, cut)


cdef inline bint is_within(Node* node) noexcept nogil:
    return node.low <= node.degree <= node.high


cdef inline double price_step(Node* node, i32 change) noexcept nogil:
    return node.price[node.degree + change] - node.price[node.degree]
