"""Minimises a quadratic function of bits by branch and bound on its roof dual, a maximum flow.

Node 2v + b stands for "bit v is b". A cost on two such literals is an arc from each to the other's
opposite, so the cut around the true literals is twice the cost. To assume a literal, send a maximum
flow from it to its opposite: the flow raises the bound, and all that the literal still reaches is
true in some optimum. One more bit, which is always 1, carries the linear costs.
"""
import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT32_MAX, INT64_MAX
from libc.string cimport memset

from fapcore.base._bits cimport lowest_bit
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import edge_list, integers, within

cdef extern from "_flow_sets.h" nogil:
    enum: FEW_WORDS "FAP_FEW_WORDS"
    enum: MOST_WORDS "FAP_MOST_WORDS"
    void fap_put_bit(u64* bits, i32 place, u64 value)
    void fap_mark_arc(FlowSets* it, i32 tail, i32 head, bint has_room)
    bint fap_find_layers(FlowSets* it, i32 source, i64* visits)
    bint fap_find_path(FlowSets* it, i32* path, i32 start)

MAX_WEIGHT = 2**59  # of all coefficients together, which keeps every flow within 64 bits
cdef double most_weight = MAX_WEIGHT

cdef enum:
    CANDIDATES = 4  # bits tried both ways before a branch: more give fewer nodes, but dearer ones
    DEEPEST = 600  # branches on one path, which a thread's stack must hold
    TRAIL_AN_ARC = 64
    WORK_A_POLL = 1 << 14  # between two looks at the clock
    FREE = 2


cdef inline i64 room_for_parts(i32 bits) noexcept nogil:
    return min(DEEPEST * <i64>bits, (1 << 22) + <i64>bits)


cdef double weight_of(const Quadratic* function) noexcept nogil:
    cdef double weight = 0
    cdef i32 at
    for at in range(function.size):
        weight += fabs(function.linear[at])
    for at in range(function.edges):
        weight += fabs(function.couplings[at])
    return weight


@cython.final
cdef class RoofDual:
    """Solves one function after another, in buffers that grow with them."""

    def __cinit__(self, i64 work):
        within(work, "work", 0, 2**62)
        self.work = work

    cdef bint reserve(self, i32 bits, i64 arcs) noexcept with gil:
        """False if there is no memory for so many."""
        bits, arcs = max(bits, self.most_bits), max(arcs, self.most_arcs)
        self.most_bits = self.most_arcs = 0
        try:
            self.starts = np.empty(2 * bits + 2, np.int32)
            self.heads, self.twins = np.empty((2, arcs), np.int32)
            self.room, self.shifted = np.empty(arcs, np.int64), np.empty(bits, np.int64)
            self.trail = np.empty((TRAIL_AN_ARC * (arcs + bits), 2), np.int64)
            self.level, self.cursor, self.queue, self.path = np.empty((4, 2 * bits), np.int32)
            self.parts, self.whole = np.empty(room_for_parts(bits), np.int32), np.empty(bits, np.int32)
            self.state, self.value, self.is_listed = np.empty((3, bits), np.uint8)
            nodes = min(2 * bits, 64 * MOST_WORDS)
            self.set_storage = np.empty((3, (nodes + 1) * MOST_WORDS), np.uint64)
            self.arc_between = np.empty((nodes, nodes), np.int32)
        except MemoryError:
            return False
        self.most_bits, self.most_arcs = bits, arcs
        return True

    cdef bint solve(self, const Quadratic* function, Deadline deadline) noexcept nogil:
        """Leave the bits of least cost in `value`. False if the search gave up."""
        cdef i32 bit, bits = function.size + 1
        cdef i64 arcs = 4 * (<i64>function.edges + function.size), budget
        self.branches = 0
        if arcs > INT32_MAX or weight_of(function) > most_weight:
            return False
        if (bits > self.most_bits or arcs > self.most_arcs) and not self.reserve(bits, arcs):
            return False
        # The limits go by the function, so that earlier ones cannot change what is given up.
        self.trail_limit, self.parts_limit = TRAIL_AN_ARC * (arcs + bits), room_for_parts(bits)
        self.trail_size = self.parts_size = self.reached = self.has_given_up = 0
        self.work_left, self.next_poll, self.deadline = self.work, self.work, <void*>deadline
        memset(&self.level[0], 0, 2 * bits * sizeof(i32))
        for bit in range(bits):
            self.state[bit], self.value[bit], self.is_listed[bit] = FREE, 0, False
            self.whole[bit] = 2 * bit
        budget = self.shift(function)
        self.connect(function)
        self.fill_sets(2 * bits)
        budget -= self.assume(2 * function.size + 1, budget)
        if not self.has_given_up:
            self.is_tight = self.split(&self.whole[0], function.size, budget, 0) == 0
        return not self.has_given_up

    cdef i64 shift(self, const Quadratic* function) noexcept nogil:
        """Move negative couplings into the linear costs, as -xy = x(1 - y) - x.

        Returns just over twice the cost of all zeros or all ones, above the constant that is left.
        """
        cdef i64 all_ones = 0, constant = 0
        cdef i32 bit, edge
        for bit in range(function.size):
            self.shifted[bit] = function.linear[bit]
            all_ones += function.linear[bit]
        for edge in range(function.edges):
            self.shifted[function.ends[2 * edge]] += min(function.couplings[edge], 0)
            all_ones += function.couplings[edge]
        for bit in range(function.size):
            constant += min(self.shifted[bit], 0)
        return 2 * (min(all_ones, 0) - constant) + 1

    cdef void connect(self, const Quadratic* function) noexcept nogil:
        """Two passes: the first counts each node's arcs, and the second places them."""
        cdef i32 placing, at, one, other, node, nodes = 2 * function.size + 2
        cdef i64 cost
        memset(&self.starts[0], 0, (nodes + 2) * sizeof(i32))
        for placing in range(2):
            for at in range(function.edges + function.size):
                if at < function.edges:
                    cost = function.couplings[at]
                    one, other = 2 * function.ends[2 * at] + 1, 2 * function.ends[2 * at + 1] + (cost > 0)
                else:
                    cost = self.shifted[at - function.edges]
                    one, other = 2 * (at - function.edges) + (cost > 0), nodes - 1
                self.add_arc(one, other ^ 1, max(cost, -cost), placing)
                self.add_arc(other, one ^ 1, max(cost, -cost), placing)
            if not placing:
                for node in range(nodes):
                    self.starts[node + 2] += self.starts[node + 1]

    cdef void fill_sets(self, i32 nodes) noexcept nogil:
        cdef i32 node, arc, words = FEW_WORDS if nodes <= 64 * FEW_WORDS else MOST_WORDS
        self.sets.words = words if nodes <= 64 * MOST_WORDS else 0
        if not self.sets.words:
            return
        self.sets.onward, self.sets.backward = &self.set_storage[0, 0], &self.set_storage[1, 0]
        self.sets.layers = &self.set_storage[2, 0]
        memset(self.sets.onward, 0, nodes * words * sizeof(u64))
        memset(self.sets.backward, 0, nodes * words * sizeof(u64))
        memset(self.sets.open, 0xFF, words * sizeof(u64))
        for node in range(nodes):
            for arc in range(self.starts[node], self.starts[node + 1]):
                self.arc_between[node, self.heads[arc]] = arc
                fap_mark_arc(&self.sets, node, self.heads[arc], self.room[arc] != 0)
            for arc in range(self.starts[node], self.starts[node + 1]):
                if self.arc_between[node, self.heads[arc]] != arc:  # a pair has two edges
                    self.sets.words = 0
                    return

    cdef inline void send(self, i64 arc, i64 amount) noexcept nogil:
        cdef i32 twin = self.twins[arc]
        self.room[arc] -= amount
        self.room[twin] += amount
        if self.sets.words:
            fap_mark_arc(&self.sets, self.heads[twin], self.heads[arc], self.room[arc] != 0)
            fap_mark_arc(&self.sets, self.heads[arc], self.heads[twin], self.room[twin] != 0)

    cdef inline void set_state(self, i32 bit, u8 state) noexcept nogil:
        self.state[bit] = state
        if self.sets.words:
            fap_put_bit(self.sets.open, 2 * bit, state == FREE)
            fap_put_bit(self.sets.open, 2 * bit + 1, state == FREE)

    cdef inline void add_arc(self, i32 tail, i32 head, i64 room, bint placing) noexcept nogil:
        """While arcs are placed, `starts[node + 1]` is the node's next free place."""
        if not placing:
            self.starts[tail + 2] += 1
            self.starts[head + 2] += 1
            return
        cdef i32 arc = self.starts[tail + 1], twin = self.starts[head + 1]
        self.starts[tail + 1], self.starts[head + 1] = arc + 1, twin + 1
        self.heads[arc], self.twins[arc], self.room[arc] = head, twin, room
        self.heads[twin], self.twins[twin], self.room[twin] = tail, arc, 0

    cdef inline void record(self, i64 arc, i64 amount) noexcept nogil:
        if self.trail_size == self.trail_limit:
            self.has_given_up = True
            return
        self.trail[self.trail_size, 0], self.trail[self.trail_size, 1] = arc, amount
        self.trail_size += 1

    cdef void undo(self, i64 mark) noexcept nogil:
        cdef i64 arc, amount
        while self.trail_size > mark and not self.has_given_up:
            self.trail_size -= 1
            arc, amount = self.trail[self.trail_size, 0], self.trail[self.trail_size, 1]
            if arc < 0:
                self.set_state(<i32>amount, FREE)
            else:
                self.send(arc, -amount)

    cdef bint find_levels(self, i32 source) noexcept nogil:
        """Search breadth first from a literal. True if its opposite is within reach."""
        cdef i32 at, node, arc, head
        for at in range(self.reached):
            self.level[self.queue[at]] = 0
        self.queue[0], self.reached, self.level[source], at = source, 1, 1, 0
        self.cursor[source] = self.starts[source]
        while at < self.reached and not self.level[source ^ 1]:
            node = self.queue[at]
            at += 1
            self.work_left -= self.starts[node + 1] - self.starts[node]
            for arc in range(self.starts[node], self.starts[node + 1]):
                head = self.heads[arc]
                if self.room[arc] and not self.level[head] and self.state[head >> 1] == FREE:
                    self.level[head], self.cursor[head] = self.level[node] + 1, self.starts[head]
                    self.queue[self.reached] = head
                    self.reached += 1
        return self.level[source ^ 1] != 0

    cdef i64 block(self, i32 source) noexcept nogil:
        """Fill every shortest path, as in Dinic's algorithm. Walks back from the sink."""
        cdef i32 sink = source ^ 1, node = sink, length = 0, arc, step, below
        cdef i64 amount, sent = 0
        while True:
            if node == source:
                amount = self.room[self.path[0]]
                for step in range(1, length):
                    amount = min(amount, self.room[self.path[step]])
                for step in range(length):
                    self.send(self.path[step], amount)
                    self.record(self.path[step], amount)
                sent += amount
                node, length = sink, 0
            arc, below = self.cursor[node], self.level[node] - 1
            while arc < self.starts[node + 1] and not (
                self.level[self.heads[arc]] == below and self.room[self.twins[arc]]
            ):
                arc += 1
            self.cursor[node] = arc
            if arc < self.starts[node + 1]:
                self.path[length], node = self.twins[arc], self.heads[arc]
                length += 1
            elif length:
                length -= 1
                node = self.heads[self.path[length]]
                self.cursor[node] += 1
            else:
                return sent

    cdef i64 push_by_sets(self, i32 source) noexcept nogil:
        """`find_levels` and `block` for a small graph. If it sends nothing, it lists what it reaches."""
        cdef i32* path = &self.path[0]
        cdef i32* arcs = &self.cursor[0]
        cdef i64 amount, visits, sent = 0
        cdef bint arrives = fap_find_layers(&self.sets, source, &visits)
        cdef i32 step, start = self.sets.depth + 1, length = start
        cdef u64 bits
        self.work_left -= visits * self.sets.words
        if not arrives:
            self.reached = 0
            for step in range(self.sets.words):
                bits = self.sets.seen[step]
                while bits:
                    self.queue[self.reached] = 64 * step + lowest_bit(bits)
                    self.reached, bits = self.reached + 1, bits & (bits - 1)
            return 0
        path[length] = source ^ 1
        while fap_find_path(&self.sets, path, start):
            amount = INT64_MAX
            for step in range(length):
                arcs[step] = self.arc_between[path[step], path[step + 1]]
                amount = min(amount, self.room[arcs[step]])
            for step in range(length):
                self.send(arcs[step], amount)
                self.record(arcs[step], amount)
                start = start if self.room[arcs[step]] else step + 1
            sent += amount
        return sent

    cdef i64 assume(self, i32 literal, i64 budget) noexcept nogil:
        """What a literal adds to the bound. If that is below the budget, fix what follows."""
        cdef i64 sent, flow = 0
        cdef i32 at, node
        while True:
            if self.sets.words:
                sent = self.push_by_sets(literal)
            else:
                sent = self.block(literal) if self.find_levels(literal) else 0
            if not sent:
                break
            flow += sent
            if self.work_left < self.next_poll:
                self.next_poll = max(self.work_left - WORK_A_POLL, 0)
                self.has_given_up |= self.work_left < 0 or expired(<Deadline>self.deadline)
            if flow >= budget or self.has_given_up:
                return budget
        for at in range(self.reached):
            node = self.queue[at]
            self.value[node >> 1] = node & 1
            self.set_state(node >> 1, node & 1)
            self.record(-1, node >> 1)
        return flow

    cdef i32 choose(self, const i32* part, i32 size, i64 budget, i64* refusal) noexcept nogil:
        """The literal to try first, and in `refusal` what its opposite adds to the bound."""
        cdef i64[CANDIDATES + 1] weights
        cdef i32[CANDIDATES + 1] bits
        cdef i64 weight, zero, one, mark = self.trail_size
        cdef i32 at, bit, arc, place, count = 0, chosen = 0
        cdef double score, best = -1
        for at in range(size):
            bit, weight, place = part[at] >> 1, 0, count
            for arc in range(self.starts[2 * bit], self.starts[2 * bit + 2]):
                if self.state[self.heads[arc] >> 1] == FREE:
                    weight += self.room[arc]
            self.work_left -= self.starts[2 * bit + 2] - self.starts[2 * bit]
            while place and weights[place - 1] < weight:
                weights[place], bits[place] = weights[place - 1], bits[place - 1]
                place -= 1
            weights[place], bits[place] = weight, bit
            count = min(count + 1, <i32>CANDIDATES)
        for at in range(count):
            zero = self.assume(2 * bits[at], budget)
            self.undo(mark)
            one = self.assume(2 * bits[at] + 1, budget) if zero else budget
            self.undo(mark)
            # A literal that adds nothing holds in some optimum, so its opposite needs no search.
            if min(zero, one) == 0 or max(zero, one) >= budget:
                refusal[0] = budget
                return 2 * bits[at] + (one < zero)
            score = <double>zero * one
            if score > best:
                best, chosen, refusal[0] = score, 2 * bits[at] + (one < zero), max(zero, one)
        return chosen

    cdef i64 branch(self, i32* part, i32 size, i64 budget, i32 depth) noexcept nogil:
        """The least cost of a connected part, with its bits in `value`; at most the budget."""
        cdef i64 cost, refusal = 0, mark = self.trail_size
        cdef i32 side, at, literal = self.choose(part, size, budget, &refusal)
        for side in range(2):
            if self.has_given_up or (side and refusal >= budget):
                break
            self.branches += side
            cost = self.assume(literal ^ side, budget)
            if cost < budget:
                cost += self.split(part, size, budget - cost, depth + 1)
            if cost < budget:
                budget = cost
                for at in range(size):
                    part[at] = (part[at] & ~1) | self.value[part[at] >> 1]
            self.undo(mark)
        for at in range(size):
            self.value[part[at] >> 1] = part[at] & 1
        return budget

    cdef i32 gather(self, i32 first, i32* part) noexcept nogil:
        """List the free bits that are connected with one, and return how many they are."""
        cdef i32 at = 0, size = 1, arc, bit
        part[0], self.is_listed[first] = 2 * first, True
        while at < size:
            for arc in range(self.starts[part[at]], self.starts[part[at] + 2]):
                bit = self.heads[arc] >> 1
                if self.state[bit] == FREE and not self.is_listed[bit]:
                    part[size], self.is_listed[bit] = 2 * bit, True
                    size += 1
            at += 1
        return size

    cdef i64 split(self, const i32* whole, i32 size, i64 budget, i32 depth) noexcept nogil:
        """As `branch`, for the bits of a part that are still free: each new part on its own."""
        cdef i64 cost = 0, start = self.parts_size, end = start, place = start
        cdef i32 at, bit, count
        if depth > DEEPEST or self.work_left < 0 or start + 2 * size > self.parts_limit:
            self.has_given_up = True
            return budget
        for at in range(size):
            bit = whole[at] >> 1
            if self.state[bit] == FREE and not self.is_listed[bit]:
                self.parts[end] = self.gather(bit, &self.parts[end + 1])
                end += 1 + self.parts[end]
        for at in range(size):
            self.is_listed[whole[at] >> 1] = False
        self.parts_size = end
        while place < end and cost < budget:
            count = self.parts[place]
            cost += self.branch(&self.parts[place + 1], count, budget - cost, depth)
            place += 1 + count
        self.parts_size = start
        return cost


def minimise(linear, edges, couplings, i64 work, Deadline deadline=None):
    """The bits of least cost, and how often the search had to take both sides of a branch.

    A bit that is 1 costs its entry of `linear`, and an edge costs its coupling if both ends are 1.
    The bits are None if the search gave up: after looking at about `work` arcs, at the deadline,
    short of room, or because the coefficients add up to more than MAX_WEIGHT.
    """
    cdef RoofDual search = RoofDual(work)
    linear = integers(linear, "linear", (None,), -2**62, 2**62, np.int64)
    edges = edge_list(edges, len(linear))
    couplings = integers(couplings, "couplings", (len(edges),), -2**62, 2**62, np.int64)
    if len(linear) == 0:
        return np.zeros(0, np.int64), 0
    cdef const i64[::1] costs = np.append(linear, np.append(couplings, 0))
    cdef const i32[::1] ends = np.append(edges, 0).astype(np.int32)
    cdef Quadratic function = Quadratic(len(linear), len(edges), &costs[0], &ends[0], &costs[len(linear)])
    cdef bint is_solved
    with nogil:
        is_solved = search.solve(&function, deadline)
    bits = np.asarray(search.value)[:function.size].astype(np.int64) if is_solved else None
    return bits, search.branches
