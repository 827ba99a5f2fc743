"""Exact maximum clique by branch and bound, with colouring bounds on bitsets."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._bits cimport clear_bit, lowest_bit, set_bit
from fapcore.base._containers cimport IndexSet, heap_pop, heap_raise, index_set
from fapcore.base._polling cimport poll_expired
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.base.vector cimport Loops, loops

from fapcore.base._arrays import adjacency, edge_list, integers, offsets, reals


def smallest_last(i32 nodes, edges, weights=None):
    """The order in which each node has the least weight of edges to the nodes before it.

    Ties go to the higher node number, so that equal nodes keep their order.
    """
    pairs = edge_list(edges, nodes)
    loads = np.ones(len(pairs)) if weights is None else reals(weights, "weights", (len(pairs),), 0)
    order = np.empty(nodes, np.int32)
    if nodes == 0:
        return order
    cdef i32[::1] starts, heads, halves, out = order
    starts, heads, halves = adjacency(pairs, nodes)
    cdef double[::1] load = loads
    cdef double[::1] keys = (
        np.arange(nodes) / (2.0 * nodes) - np.bincount(pairs.ravel(), loads.repeat(2), nodes)
    )
    storage = np.empty((2, nodes), np.int32)
    cdef IndexSet heap = index_set(storage)
    cdef i32 node, arc
    with nogil:
        for node in range(nodes):
            heap_raise(&heap, &keys[0], node)
        while heap.size:
            node = heap_pop(&heap, &keys[0])
            out[heap.size] = node
            for arc in range(starts[node], starts[node + 1]):
                if heap.places[heads[arc]] >= 0:
                    keys[heads[arc]] += load[halves[arc] >> 1]
                    heap_raise(&heap, &keys[0], heads[arc])
    return order


@cython.final
cdef class CliqueSearch:
    """A search for the heaviest clique that can be run in slices.

    Nodes are taken in smallest-last order. Each is the root of one subproblem, made of its earlier
    neighbours, so the bit matrices stay small on large sparse graphs. A small graph has one matrix.
    """
    cdef readonly i64 weight  # of the best clique so far
    cdef readonly i64 branches
    cdef i32 nodes, root, depth, words, best_size
    cdef bint weighted, whole
    cdef const i32* named  # the node behind each vertex of the subproblem
    cdef object order
    cdef i32[::1] starts, earlier  # each node's earlier neighbours, in order
    cdef i32[::1] local  # a node's number in the subproblem, or -1
    cdef i32[::1] chosen, best, pending, members, identity
    cdef i64[::1] weights, local_weights, carried, residual
    cdef u64[::1] adjacent, scratch
    cdef u64[:, ::1] candidates  # by depth
    cdef i32[::1] branch_at, branch_vertex  # a stack of each depth's branches
    cdef i64[::1] branch_bound
    cdef i64 colour_bound

    def __cinit__(self, i32 nodes, edges, weights=None):
        pairs = edge_list(edges, nodes)
        self.nodes, self.depth = nodes, -1
        self.order = smallest_last(nodes, pairs)
        if weights is None:
            weights = np.ones(nodes, np.int64)
        weights = integers(weights, "weights", (nodes,), 0, 2**62 // (nodes + 1), np.int64)
        self.weights, self.weighted = weights[self.order], (weights != 1).any()
        ranks = np.argsort(self.order)[pairs]
        keys = np.sort(np.maximum(*ranks.T) << 32 | np.minimum(*ranks.T))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        counts = np.bincount(keys >> 32, minlength=nodes)
        self.starts, self.earlier = offsets(counts), np.append(keys & 0xFFFFFFFF, 0).astype("i4")
        self.whole = nodes <= 384 and 4 * len(keys) > nodes * nodes // 2
        cdef i64 size = (nodes if self.whole else counts.max(initial=0)) + 2, words = (size + 63) // 64
        self.local = np.full(nodes + 1, -1, np.int32)
        self.chosen, self.best, self.pending, self.members = np.zeros((4, size), np.int32)
        self.local_weights, self.carried, self.residual = np.zeros((3, size), np.int64)
        self.adjacent = np.zeros(size * words, np.uint64)
        self.scratch = np.zeros(2 * words, np.uint64)
        self.candidates = np.zeros((size, words), np.uint64)
        self.branch_at = np.zeros(size + 1, np.int32)
        self.branch_vertex = np.zeros(size * (size + 1) // 2, np.int32)
        self.branch_bound = np.zeros(size * (size + 1) // 2, np.int64)
        self.colour_bound = self.bound_by_colours(size)
        if self.whole:
            self.identity = np.arange(nodes, dtype=np.int32)
            self.lay_out(&self.identity[0], nodes)

    @property
    def clique(self):
        return np.sort(self.order[np.asarray(self.best)[:self.best_size]])

    @property
    def finished(self):
        return self.weight == self.colour_bound or (self.root == self.nodes and self.depth < 0)

    @property
    def bound(self):
        """No clique is heavier."""
        return self.weight if self.finished else self.colour_bound

    @property
    def roots_opened(self):
        """How many nodes have had their subproblem begun. The later ones take longer."""
        return self.root

    def offer(self, clique):
        """Take a clique from elsewhere if it is the heaviest so far, and prune by it from now on."""
        members = np.argsort(self.order)[integers(clique, "clique", (None,), 0, self.nodes - 1)]
        is_member = np.zeros(self.nodes, bool)
        is_member[members] = True
        earlier = np.asarray(self.earlier)
        cdef i32 place, node
        for place, node in enumerate(np.sort(members)):
            if is_member[earlier[self.starts[node]:self.starts[node + 1]]].sum() != place:
                raise ValueError("clique must list different nodes that are all adjacent")
        cdef i64 weight = np.asarray(self.weights)[members].sum()
        if weight > self.weight:
            self.weight, self.best_size = weight, len(members)
            np.asarray(self.best)[:self.best_size] = members

    cdef i64 bound_by_colours(self, i64 size):
        cdef i32[::1] colours = np.zeros(self.nodes, np.int32), seen = np.full(size, -1, np.int32)
        cdef i64[::1] heaviest = np.zeros(size, np.int64)
        cdef i32 node, arc, colour
        with nogil:
            for node in range(self.nodes):
                for arc in range(self.starts[node], self.starts[node + 1]):
                    seen[colours[self.earlier[arc]]] = node
                colour = 0
                while seen[colour] == node:
                    colour += 1
                colours[node] = colour
                heaviest[colour] = max(heaviest[colour], self.weights[node])
        return np.sum(heaviest)

    def run(self, i64 work=2**62, Deadline deadline=None):
        """Search for about `work` word operations. True once the best clique is proved."""
        cdef const Loops* vector = loops()
        cdef i64 polled = work
        with nogil:
            while work > 0 and self.weight < self.colour_bound:
                if self.depth >= 0:
                    work -= self.branch(vector)
                elif self.root < self.nodes:
                    work -= self.open_root(vector)
                else:
                    break
                if poll_expired(deadline, work, &polled):
                    break
        return self.finished

    cdef i64 lay_out(self, const i32* nodes, i32 size) noexcept nogil:
        """Make the bit matrix of these nodes, and return the work that it took."""
        cdef i32 vertex, other, arc
        cdef i64 work = 0
        self.named, self.words = nodes, max((size + 63) // 64, 1)
        memset(&self.adjacent[0], 0, <i64>size * self.words * sizeof(u64))
        for vertex in range(size):
            self.local[nodes[vertex]], self.local_weights[vertex] = vertex, self.weights[nodes[vertex]]
            work += self.starts[nodes[vertex] + 1] - self.starts[nodes[vertex]]
            for arc in range(self.starts[nodes[vertex]], self.starts[nodes[vertex] + 1]):
                other = self.local[self.earlier[arc]]
                if other >= 0:
                    set_bit(&self.adjacent[<i64>vertex * self.words], other)
                    set_bit(&self.adjacent[<i64>other * self.words], vertex)
        for vertex in range(size):
            self.local[nodes[vertex]] = -1
        return work

    cdef i64 open_root(self, const Loops* vector) noexcept nogil:
        cdef i32 root = self.root, size = self.starts[root + 1] - self.starts[root], place
        cdef const i32* nodes = &self.earlier[self.starts[root]]
        cdef i64 total = self.weights[root], work = size + 1
        self.root += 1
        for place in range(size):
            total += self.weights[nodes[place]]
        if total <= self.weight:
            return work
        if not self.whole:
            work += self.lay_out(nodes, size)
        memset(&self.candidates[0, 0], 0, self.words * sizeof(u64))
        for place in range(size):
            set_bit(&self.candidates[0, 0], nodes[place] if self.whole else place)
        self.depth, self.carried[0], self.chosen[0] = 0, self.weights[root], root
        self.list_branches(vector)
        return work

    cdef inline i64 branch(self, const Loops* vector) noexcept nogil:
        cdef i32 depth = self.depth, top = self.pending[depth] - 1, word, vertex
        if top < self.branch_at[depth] or (
            self.carried[depth] + self.branch_bound[top] <= self.weight
        ):
            self.depth -= 1
            return 1
        self.pending[depth], vertex = top, self.branch_vertex[top]
        clear_bit(&self.candidates[depth, 0], vertex)
        for word in range(self.words):
            self.candidates[depth + 1, word] = (
                self.candidates[depth, word] & self.adjacent[<i64>vertex * self.words + word]
            )
        self.chosen[depth + 1] = self.named[vertex]
        self.carried[depth + 1] = self.carried[depth] + self.local_weights[vertex]
        self.branch_at[depth + 1] = top
        self.depth += 1
        cdef i64 before = self.branches
        self.list_branches(vector)
        self.branches += 1
        return 40 * self.words * self.words + 200 * (self.branches - before)

    cdef inline void list_branches(self, const Loops* vector) noexcept nogil:
        cdef i32 depth = self.depth, at = self.branch_at[depth], place
        if self.carried[depth] > self.weight:
            self.weight, self.best_size = self.carried[depth], depth + 1
            for place in range(depth + 1):
                self.best[place] = self.chosen[place]
        cdef i64 slack = self.weight - self.carried[depth]
        if self.weighted:
            self.pending[depth] = self.split_weights(at, slack)
            return
        cdef i32 found = vector.finish_clique(
            &self.adjacent[0], self.words, &self.candidates[depth, 0], slack, &self.members[0],
            &self.branches,
        )
        self.pending[depth] = at
        if found < 0:
            self.pending[depth] += vector.colour_classes(
                &self.adjacent[0], self.words, &self.candidates[depth, 0], slack,
                &self.scratch[0], &self.branch_vertex[at], &self.branch_bound[at],
            )
        elif found:
            self.weight = self.best_size = depth + 1 + found
            for place in range(self.best_size):
                self.best[place] = (
                    self.chosen[place] if place <= depth else self.named[self.members[place - depth - 1]]
                )

    cdef i32 split_weights(self, i32 at, i64 slack) noexcept nogil:
        """Cover the weights with independent sets, each as heavy as its lightest member."""
        cdef u64* left = &self.scratch[0]
        cdef u64* open_ = left + self.words
        cdef i32 word, later, vertex, place, size
        cdef i64 bound = 0, lightest
        cdef u64 bits
        for word in range(self.words):
            bits = left[word] = self.candidates[self.depth, word]
            while bits:
                vertex = 64 * word + lowest_bit(bits)
                self.residual[vertex] = self.local_weights[vertex]
                bits &= bits - 1
        while True:
            size, lightest = 0, 1LL << 62
            for word in range(self.words):
                open_[word] = left[word]
            for word in range(self.words):
                while open_[word]:
                    vertex = self.members[size] = 64 * word + lowest_bit(open_[word])
                    size += 1
                    lightest = min(lightest, self.residual[vertex])
                    open_[word] &= open_[word] - 1
                    for later in range(word, self.words):
                        open_[later] &= ~self.adjacent[<i64>vertex * self.words + later]
            if size == 0:
                return at
            bound += lightest
            for place in range(size):
                vertex = self.members[place]
                self.residual[vertex] -= lightest
                if self.residual[vertex] == 0:
                    clear_bit(left, vertex)
                    self.branch_vertex[at], self.branch_bound[at] = vertex, bound
                    at += bound > slack
