"""Edge assembly crossover (EAX) on a population of Hamiltonian paths.

One more node closes each path to a tour. The edges in which two parents differ fall into cycles
that alternate between them. A child is the first parent with one such cycle switched, and with the
subtours that this leaves joined again.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, log
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from fapcore.base._containers cimport IndexSet, find_root, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below, shuffle
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.trees.distances cimport Distances, between

from fapcore.base._arrays import integers, reals

cdef i32 CHILDREN = 20  # of a pair: more give a better choice, but slow each generation
cdef i32 REACH = 10  # from a cut, where subtours may join: further finds cheaper joins, slowly
cdef i32 MOST_SCANNED = 2000  # at a walk's dead end: more give shorter jumps, in quadratic time
cdef double ROUNDING = 1e-13  # of the costs that changed: a smaller gain is none
cdef double LEAST_LOSS = 1e-9  # of entropy, so that children that lose none rank by their gain
cdef i32 NODES_A_WORK = 8  # that a plain pass covers in the time that pricing one join takes


cdef struct Join:  # replaces the edges a-b and c-d by a-c and b-d
    i32 a, b, c, d
    double change


cdef int ascending(const void* one, const void* other) noexcept nogil:
    return (<const i32*>one)[0] - (<const i32*>other)[0]


def nearest_walk(Distances distances not None, neighbours, u64 seed):
    """An order of the nodes that starts anywhere, and goes on to a near one that is still left."""
    cdef i32 nodes = distances.nodes, step, at, node, other, chosen
    cdef i32[:, ::1] nearest = integers(neighbours, "neighbours", (nodes, None), 0, nodes - 1)
    cdef i32[::1] order = np.zeros(nodes, np.int32)
    cdef double least, cost
    storage = np.empty((2, nodes + 1), np.int32)
    cdef IndexSet left = index_set(storage)
    with nogil:
        for node in range(nodes):
            set_add(&left, node)
        chosen = below(&seed, nodes)
        for step in range(nodes):
            order[step] = node = chosen
            set_remove(&left, node)
            chosen, least = -1, INFINITY
            for at in range(nearest.shape[1]):
                if left.places[nearest[node, at]] >= 0:
                    chosen = nearest[node, at]
                    if below(&seed, 8):  # now and then the next nearest, so that walks differ
                        break
            if chosen >= 0:
                continue
            for at in range(min(left.size, MOST_SCANNED)):
                other = left.items[at]
                cost = between(distances, node, other)
                if chosen < 0 or cost < least:
                    chosen, least = other, cost
    return np.asarray(order)


@cython.final
cdef class PathPopulation:
    """Each row of `orders` is a path. Ending at node v costs `end_costs[v]`.

    `neighbours` lists for each node the near ones that it may be joined to. A child replaces its
    first parent if it is shorter; of several, the one that gains most for the diversity lost.
    """
    cdef readonly i64 idle  # matings since a child last replaced its parent
    cdef Distances distances
    cdef u64 state
    cdef i32 size, members, turn, segments, kept
    cdef i64 work, stamp
    cdef double kept_score, kept_gain
    cdef double[::1] end_cost, length
    cdef double[::1] entropy  # of an edge, by the number of members that have it
    cdef i32[:, ::1] nearest, tour, place
    cdef i32[:, :, ::1] links  # by member and node: the two nodes next to it, the lower first
    cdef i32[:, ::1] census  # the same by node, for counting an edge's members in one pass
    cdef i32[::1] ring  # each member mates with the next
    cdef i32[:, :, ::1] unused  # by parent and node: links that no cycle has taken yet, or -1
    cdef i32[::1] differing, walk
    cdef i32[:, ::1] seen  # by parity and node: its step in the walk, or -1
    cdef i32[:, ::1] child  # its links
    cdef i32[:, ::1] kept_links  # of the best child: each changed node and its two links
    cdef i32[::1] cuts  # segment s covers the first parent's places cuts[s] + 1 .. cuts[s + 1]
    cdef i32[::1] subtour, subtour_size  # a union-find over the segments
    cdef i64[::1] inside  # holds the stamp for the nodes of the subtour that is being joined
    cdef object storage
    cdef IndexSet changed

    def __cinit__(self, Distances distances not None, neighbours, end_costs, orders, u64 seed):
        cdef i32 nodes = distances.nodes, size = nodes + 1, member, node
        orders = integers(orders, "orders", (None, nodes), 0, nodes - 1)
        if nodes < 3 or len(orders) < 2 or (np.sort(orders) != np.arange(nodes)).any():
            raise ValueError("at least 2 orders must each list at least 3 nodes, all of them once")
        listed = integers(neighbours, "neighbours", (nodes, None), 0, nodes - 1)
        self.nearest = np.ascontiguousarray(np.insert(listed, 0, nodes, axis=1))
        self.end_cost = reals(end_costs, "end_costs", (nodes,), -1e100, 1e100)
        self.distances, self.state, self.size, self.members = distances, seed, size, len(orders)
        self.tour = np.ascontiguousarray(np.insert(orders, nodes, nodes, axis=1))
        self.place = np.zeros((self.members, size), np.int32)
        self.links = np.zeros((self.members, size, 2), np.int32)
        self.census = np.zeros((size, 2 * self.members), np.int32)
        self.length, self.entropy = np.zeros(self.members), np.zeros(self.members + 1)
        self.ring = np.arange(self.members, dtype=np.int32)
        self.unused, self.seen = np.zeros((2, size, 2), np.int32), np.full((2, size), -1, np.int32)
        self.child, self.kept_links = np.zeros((size, 2), np.int32), np.zeros((size, 3), np.int32)
        self.differing, self.cuts, self.subtour, self.subtour_size = np.zeros((4, size + 1), np.int32)
        self.walk, self.inside = np.zeros(2 * size + 1, np.int32), np.zeros(size, np.int64)
        self.storage = np.empty((2, size), np.int32)
        self.changed = index_set(self.storage)
        cdef i32 at, following
        with nogil:
            for member in range(self.members):
                self.entropy[member + 1] = (member + 1) * log(self.members / (member + 1.0))
                for at in range(size):
                    node, following = self.node_at(member, at), self.node_at(member, at + 1)
                    self.place[member, node] = at
                    self.set_links(member, node, self.node_at(member, at + size - 1), following)
                    self.length[member] += self.cost(node, following)

    @property
    def orders(self):
        return np.array(self.tour[:, :self.size - 1])

    @property
    def best(self):
        return np.array(self.tour[<i32>np.argmin(self.length), :self.size - 1])

    def run(self, i64 work, Deadline deadline=None):
        """Mate pairs for about as long as it takes to price this many joins."""
        self.work = 0
        with nogil:
            while self.work < work and not expired(deadline):
                if self.turn == 0:
                    shuffle(&self.state, &self.ring[0], self.members)
                self.mate(self.ring[self.turn], self.ring[(self.turn + 1) % self.members])
                self.turn = (self.turn + 1) % self.members

    cdef inline double cost(self, i32 one, i32 other) noexcept nogil:
        if max(one, other) == self.size - 1:
            return self.end_cost[min(one, other)]
        return between(self.distances, one, other)

    cdef inline i32 node_at(self, i32 member, i32 at) noexcept nogil:
        return self.tour[member, at - self.size if at >= self.size else at]

    cdef inline void set_links(self, i32 member, i32 node, i32 one, i32 other) noexcept nogil:
        self.links[member, node, 0] = self.census[node, 2 * member] = min(one, other)
        self.links[member, node, 1] = self.census[node, 2 * member + 1] = max(one, other)

    cdef inline void relink(self, i32 node, i32 old, i32 new) noexcept nogil:
        self.child[node, 0 if self.child[node, 0] == old else 1] = new
        set_add(&self.changed, node)

    cdef i32 list_differences(self, i32 first, i32 second) noexcept nogil:
        cdef i32 node, side, count = 0, at
        cdef const i32* ours = &self.links[first, 0, 0]
        cdef const i32* theirs = &self.links[second, 0, 0]
        for node in range(self.size):
            self.differing[count] = node
            at = 2 * node
            count += (ours[at] != theirs[at]) | (ours[at + 1] != theirs[at + 1])
        for at in range(count):
            node = self.differing[at]
            for side in range(2):
                self.unused[0, node, side] = unshared(ours[2 * node + side], theirs + 2 * node)
                self.unused[1, node, side] = unshared(theirs[2 * node + side], ours + 2 * node)
        return count

    cdef inline i32 take_link(self, i32 parent, i32 node) noexcept nogil:
        """Use up one of the parent's edges at the node, and give its other end, or -1."""
        cdef i32 side = below(&self.state, 2), other
        if self.unused[parent, node, side] < 0:
            side = 1 - side
        other = self.unused[parent, node, side]
        if other >= 0:
            self.unused[parent, node, side] = -1
            self.unused[parent, other, 0 if self.unused[parent, other, 0] == node else 1] = -1
        return other

    cdef void mate(self, i32 first, i32 second) noexcept nogil:
        """Walk along the parents' edges in turn; each cycle that the walk closes gives a child."""
        cdef i32 starts = self.list_differences(first, second), children = 0, step, at, node, begin
        self.work += 1 + self.size // NODES_A_WORK
        self.kept, self.kept_score = 0, 0
        memcpy(&self.child[0, 0], &self.links[first, 0, 0], 2 * self.size * sizeof(i32))
        while starts and children < CHILDREN:
            at, step = below(&self.state, starts), 0
            self.walk[0] = self.differing[at]
            self.seen[0, self.walk[0]] = 0
            while children < CHILDREN:
                node = self.take_link(step & 1, self.walk[step])
                if node < 0:  # only the start can run out of edges
                    starts -= 1
                    self.differing[at] = self.differing[starts]
                    break
                step += 1
                self.walk[step] = node
                begin = self.seen[step & 1, node]
                if begin < 0:
                    self.seen[step & 1, node] = step
                    continue
                self.switch_cycle(first, begin, step)
                self.join_subtours(first)
                self.judge_child(first)
                children += 1
                self.forget(begin + 1, step)
                step = begin
            self.forget(0, step + 1)
        self.idle += 1
        if self.kept:
            self.adopt(first)

    cdef inline void forget(self, i32 begin, i32 end) noexcept nogil:
        cdef i32 step
        for step in range(begin, end):
            self.seen[step & 1, self.walk[step]] = -1

    cdef void switch_cycle(self, i32 first, i32 begin, i32 end) noexcept nogil:
        """The walk's even steps are edges that the child loses, and its odd steps those it gains."""
        cdef i32 step, one, other, low, high, segment
        self.segments = 0
        self.work += 8 * (end - begin)
        for step in range(begin + (begin & 1), end, 2):
            one, other = self.walk[step], self.walk[step + 1]
            self.relink(one, other, -1)
            self.relink(other, one, -1)
            low = min(self.place[first, one], self.place[first, other])
            high = max(self.place[first, one], self.place[first, other])
            self.cuts[self.segments] = low if high == low + 1 else high
            self.segments += 1
        qsort(&self.cuts[0], self.segments, sizeof(i32), ascending)
        self.cuts[self.segments] = self.cuts[0] + self.size
        for segment in range(self.segments):
            self.subtour[segment] = segment
            self.subtour_size[segment] = self.cuts[segment + 1] - self.cuts[segment]
        for step in range(begin | 1, end, 2):
            one, other = self.walk[step], self.walk[step + 1]
            self.relink(one, -1, other)
            self.relink(other, -1, one)
            self.unite(first, one, other)

    cdef inline i32 subtour_of(self, i32 first, i32 node) noexcept nogil:
        cdef i32 at = self.place[first, node], low = 0, high = self.segments, middle
        if at <= self.cuts[0]:
            at += self.size
        while high - low > 1:
            middle = (low + high) >> 1
            if self.cuts[middle] < at:
                low = middle
            else:
                high = middle
        return find_root(&self.subtour[0], low)

    cdef inline void unite(self, i32 first, i32 one, i32 other) noexcept nogil:
        one, other = self.subtour_of(first, one), self.subtour_of(first, other)
        if one != other:
            self.subtour[one] = other
            self.subtour_size[other] += self.subtour_size[one]

    cdef void join_subtours(self, i32 first) noexcept nogil:
        """Join the smallest to another, until one is left."""
        cdef i32 segment, smallest, fewest
        cdef Join join
        while True:
            smallest, fewest = -1, self.size
            for segment in range(self.segments):
                if self.subtour[segment] == segment and self.subtour_size[segment] < fewest:
                    smallest, fewest = segment, self.subtour_size[segment]
            if smallest < 0:
                return
            self.work += (fewest + self.segments) // NODES_A_WORK
            join = self.cheapest_join(first, smallest)
            self.relink(join.a, join.b, join.c)
            self.relink(join.b, join.a, join.d)
            self.relink(join.c, join.d, join.a)
            self.relink(join.d, join.c, join.b)
            self.unite(first, join.a, join.c)

    cdef Join cheapest_join(self, i32 first, i32 smallest) noexcept nogil:
        cdef i32 segment, at, low, high, node, rank
        cdef Join join = Join(-1, -1, -1, -1, INFINITY)
        self.stamp += 1
        for segment in range(self.segments):
            if find_root(&self.subtour[0], segment) == smallest:
                for at in range(self.cuts[segment] + 1, self.cuts[segment + 1] + 1):
                    self.inside[self.node_at(first, at)] = self.stamp
        for segment in range(self.segments):
            if find_root(&self.subtour[0], segment) != smallest:
                continue
            low, high = self.cuts[segment] + 1, self.cuts[segment + 1]
            # Across some cut lies another subtour, even if no listed neighbour is in one.
            self.price_join(&join, self.node_at(first, low), self.node_at(first, low - 1))
            at = low
            while at <= high:
                node = self.node_at(first, at)
                if node != self.size - 1:
                    for rank in range(self.nearest.shape[1]):
                        self.price_join(&join, node, self.nearest[node, rank])
                at = max(at + 1, high - REACH) if at == low + REACH else at + 1
        return join

    cdef inline void price_join(self, Join* join, i32 a, i32 c) noexcept nogil:
        if self.inside[c] == self.stamp:
            return
        cdef i32 ours, theirs, b, d
        cdef double change, opened, bridge = self.cost(a, c)
        self.work += 1
        for ours in range(2):
            b = self.child[a, ours]
            opened = bridge - self.cost(a, b)
            for theirs in range(2):
                d = self.child[c, theirs]
                change = opened + self.cost(b, d) - self.cost(c, d)
                if change < join.change or join.a < 0:
                    join[0] = Join(a, b, c, d, change)

    cdef inline double entropy_lost(self, i32 node, i32 other, i32 change) noexcept nogil:
        cdef i32 at, count = 0
        cdef const i32* row = &self.census[node, 0]
        for at in range(2 * self.members):
            count += row[at] == other
        return self.entropy[count] - self.entropy[count + change]

    cdef void judge_child(self, i32 first) noexcept nogil:
        """Keep the child if it is the best of this pair so far, and turn it back into its parent."""
        cdef i32 at, node, side, old, new
        cdef double gain = 0, scale = 0, loss = 0, cost
        for at in range(self.changed.size):
            node = self.changed.items[at]
            for side in range(2):
                old = unshared(self.links[first, node, side], &self.child[node, 0])
                new = unshared(self.child[node, side], &self.links[first, node, 0])
                if old > node:  # each edge counts at its lower end
                    cost = self.cost(node, old)
                    gain, scale = gain + cost, scale + fabs(cost)
                    loss += self.entropy_lost(node, old, -1)
                if new > node:
                    cost = self.cost(node, new)
                    gain, scale = gain - cost, scale + fabs(cost)
                    loss += self.entropy_lost(node, new, 1)
        cdef double score = gain / max(loss, LEAST_LOSS)
        cdef bint is_best = gain > ROUNDING * scale and score > self.kept_score
        if is_best:
            self.kept, self.kept_score, self.kept_gain = self.changed.size, score, gain
        for at in range(self.changed.size):
            node = self.changed.items[at]
            for side in range(2):
                if is_best:
                    self.kept_links[at, side], self.kept_links[at, 2] = self.child[node, side], node
                self.child[node, side] = self.links[first, node, side]
        set_clear(&self.changed)

    cdef void adopt(self, i32 member) noexcept nogil:
        cdef i32 at, previous = self.size - 1, node
        for at in range(self.kept):
            self.set_links(member, self.kept_links[at, 2], self.kept_links[at, 0], self.kept_links[at, 1])
        node = self.links[member, previous, 0]
        for at in range(self.size):
            self.tour[member, at], self.place[member, node] = node, at
            previous, node = node, self.links[member, node, 0] + self.links[member, node, 1] - previous
        self.length[member] -= self.kept_gain
        self.work += self.size // NODES_A_WORK
        self.idle = 0


cdef inline i32 unshared(i32 link, const i32* others) noexcept nogil:
    """The link, or -1 if it is one of the two others."""
    return -1 if link == others[0] or link == others[1] else link
