"""The repairs of Chou, Premkumar and Chu, for the released kernel and for the genetic algorithms.

A determinant chromosome lists the parents of the nodes 1, 2, ...; node 0 is the root. A code of
n - 2 genes is a Prüfer one.
"""
import numpy as np

cimport cython

from fapcore.base._bits cimport lowest_bit
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, u8, u64
from fapcore.base.vector cimport loops

from fapcore.base import vector
from fapcore.base._arrays import integers, private_zeros, reals, within


cdef extern from "_tree_codes.h" nogil:
    bint fits_bytes "fap_fits_bytes"(i32 nodes)
    bint read_forest "fap_read_forest"(Forest* forest, const i32* genes, i32 nodes)
    void label_forest "fap_label_forest"(Forest* forest, i32 nodes, bint is_wide)
    bint has_wide_look_up "fap_has_wide_look_up"()
    void join_labels "fap_join_labels"(Forest* forest, i32 one, i32 other)


@cython.final
cdef class TreeRules:
    """A symmetric matrix of finite costs, and each node's lower and upper degree."""

    def __cinit__(self, costs, lower, upper):
        lower = integers(lower, "lower")
        self.nodes = len(lower)
        upper = integers(upper, "upper", (self.nodes,))
        matrix = reals(costs, "costs", (self.nodes, self.nodes))
        if self.nodes < 2:
            raise ValueError("a tree needs at least 2 nodes")
        within(self.nodes, "the number of nodes", 2, 40_000)  # so that all misses fit 32 bits
        self.low, self.high = np.minimum(lower, self.nodes), upper
        np.fill_diagonal(matrix, np.inf)
        self.cost = matrix
        self.by_cost = np.argsort(matrix, axis=1, kind="stable").astype(np.int32)
        self.ties = (matrix == matrix.min(axis=1, keepdims=True)).sum(axis=1, dtype=np.int32)

    def __reduce__(self):
        matrix = np.array(self.cost)
        np.fill_diagonal(matrix, 0)
        return TreeRules, (matrix, np.asarray(self.low), np.asarray(self.high))


cdef inline i32 nearest(TreeRules rules, i32 node, u64* state) noexcept nogil:
    cdef i32 ties = rules.ties[node]
    return rules.by_cost[node, below(state, ties) if ties > 1 else 0]


cdef inline i32 nearest_outside(TreeRules rules, i32 node, i32* sets) noexcept nogil:
    cdef const i32* other = &rules.by_cost[node, 0]
    cdef i32 own = root_of(sets, node)
    while root_of(sets, other[0]) == own:
        other += 1
    return other[0]


cdef inline i32 nearest_unlike(TreeRules rules, i32 node, const u8* label) noexcept nogil:
    cdef const i32* other = &rules.by_cost[node, 0]
    while label[other[0]] == label[node]:
        other += 1
    return other[0]


cdef inline i32 take_mark(Forest* forest) noexcept nogil:
    """Unmarks the lowest marked node, of which there must be one."""
    cdef i32 word = forest.marks[0] == 0
    cdef u64 marks = forest.marks[word]
    forest.marks[word] = marks & (marks - 1)
    return 64 * word + lowest_bit(marks)


cdef inline void rewrite(i32* code, i32 gene, i32 node, i32* degree) noexcept nogil:
    if degree:
        degree[code[gene]] -= 1
        degree[node] += 1
    code[gene] = node


@cython.final
cdef class TreeMender:
    """One thread's buffers. A repair keeps the degrees that it is given up to date."""

    def __cinit__(self, TreeRules rules not None):
        cdef i32 room = rules.nodes + 16
        cdef i32[:, ::1] lists = private_zeros((4, room))
        cdef i32[::1] forests = private_zeros(BATCH * sizeof(Forest) // sizeof(i32))
        self.rules, self.nodes, self.storage = rules, rules.nodes, (lists, forests)
        self.in_bytes = fits_bytes(rules.nodes) and vector.current() != "portable"
        self.is_wide = vector.current() == "avx512" and has_wide_look_up()
        self.forests, self.sets, self.closers = <Forest*>&forests[0], &lists[0, 0], &lists[1, 0]
        self.naming, self.faulty = &lists[2, 0], &lists[3, 0]

    cdef void make_trees(self, i32** rows, i32** degrees, i32 count, u64* state) noexcept nogil:
        """Mend a missing root, self-loops and cycles at least cost, in at most a batch of rows."""
        cdef i32 row
        if not self.in_bytes:
            for row in range(count):
                self.make_tree(rows[row], degrees[row] if degrees else NULL, state)
            return
        for row in range(count):
            self.mend_loops(self.forests + row, rows[row], degrees[row] if degrees else NULL, state)
        for row in range(count):
            label_forest(self.forests + row, self.nodes, self.is_wide)
        for row in range(count):
            self.mend_cycles(self.forests + row, rows[row], degrees[row] if degrees else NULL)

    cdef void make_tree(self, i32* parents, i32* degree, u64* state) noexcept nogil:
        cdef i32* sets = self.sets
        cdef i32* closers = self.closers
        cdef i32 node, one, other, cycle, mine, theirs, rooted = 0, cycles = 0, nodes = self.nodes
        for node in range(nodes):
            sets[node] = node
        for node in range(nodes - 1):
            rooted |= parents[node] == 0
        if not rooted:
            rewrite(parents, nearest(self.rules, 0, state) - 1, 0, degree)
        for node in range(1, nodes):
            if parents[node - 1] == node:
                rewrite(parents, node - 1, nearest(self.rules, node, state), degree)
            # A node joins others only here, so until now it leads its own set.
            one = sets[node] = root_of(sets, parents[node - 1])
            closers[cycles] = node
            cycles += one == node
        for cycle in range(cycles):
            one, other = closers[cycle], parents[closers[cycle] - 1]
            mine = nearest_outside(self.rules, one, sets)
            theirs = nearest_outside(self.rules, other, sets)
            if self.rules.cost[other, theirs] < self.rules.cost[one, mine]:
                one, mine = other, theirs
            rewrite(parents, one - 1, mine, degree)
            sets[root_of(sets, one)] = root_of(sets, mine)

    cdef void mend_loops(self, Forest* forest, i32* parents, i32* degree, u64* state) noexcept nogil:
        cdef i32 node
        if not read_forest(forest, parents, self.nodes):
            node = nearest(self.rules, 0, state)
            rewrite(parents, node - 1, 0, degree)
            forest.parent[node] = 0
        while forest.marks[0] | forest.marks[1]:
            node = take_mark(forest)
            if parents[node - 1] == node:  # it may have gone to the root just now
                rewrite(parents, node - 1, nearest(self.rules, node, state), degree)
                forest.parent[node] = parents[node - 1]

    cdef void mend_cycles(self, Forest* forest, i32* parents, i32* degree) noexcept nogil:
        cdef i32 one, other, mine, theirs
        while forest.marks[0] | forest.marks[1]:
            one = take_mark(forest)
            other = parents[one - 1]
            mine = nearest_unlike(self.rules, one, forest.label)
            theirs = nearest_unlike(self.rules, other, forest.label)
            if self.rules.cost[other, theirs] < self.rules.cost[one, mine]:
                one, mine = other, theirs
            rewrite(parents, one - 1, mine, degree)
            join_labels(forest, one, mine)

    cdef i32 count_cycles(self, const i32* parents) noexcept nogil:
        """Self-loops too. Each cuts a part off from the root."""
        cdef i32 node, cycles = 0
        for node in range(self.nodes):
            self.sets[node] = node
        for node in range(1, self.nodes):
            self.sets[node] = root_of(self.sets, parents[node - 1])
            cycles += self.sets[node] == node
        return cycles

    cdef void tally(self, const i32* code, i32 length, i32* degree) noexcept nogil:
        cdef i32 node, gene, nodes = self.nodes
        for node in range(nodes):
            degree[node] = 1
        degree[0] = length == nodes - 2
        for gene in range(length):
            degree[code[gene]] += 1

    cdef i32 misses(self, const i32* degree) noexcept nogil:
        """By how much the degrees miss their bounds."""
        cdef const i32* low = &self.rules.low[0]
        cdef const i32* high = &self.rules.high[0]
        cdef i32 place, node, total = 0
        for place in range(loops().list_outside(degree, low, high, self.nodes, self.faulty)):
            node = self.faulty[place]
            total += miss_of(degree[node], low[node], high[node])
        return total

    cdef bint meet_degrees(
        self, i32* code, i32 length, i32* degree, bint heuristic, u64* state
    ) noexcept nogil:
        """One pass, which says whether it rewrote a gene. No rewrite puts a node out of its bounds."""
        cdef const i32* low = &self.rules.low[0]
        cdef const i32* high = &self.rules.high[0]
        cdef i32 place, node, count
        cdef bint changed = False
        self.tally(code, length, degree)
        count = loops().list_outside(degree, low, high, self.nodes, self.faulty)
        for place in range(count):
            node = self.faulty[place]
            if degree[node] > high[node]:
                changed |= self.shed_edges(code, length, degree, node, heuristic, state)
            while degree[node] < min(low[node], high[node]) and self.gain_edge(
                code, length, degree, node, heuristic, state
            ):
                changed = True
        return changed

    cdef inline bint shed_edges(
        self, i32* code, i32 length, i32* degree, i32 node, bint heuristic, u64* state
    ) noexcept nogil:
        """Random ones, or with the heuristic the dearest, go to nodes with room."""
        cdef const double* cost = &self.rules.cost[node, 0]
        cdef i32* naming = self.naming
        cdef i32 place, chosen, target, count = loops().list_equal(code, length, node, naming)
        cdef i32 before = count
        while count and degree[node] > self.rules.high[node]:
            chosen = 0 if heuristic else below(state, count)
            for place in range(count if heuristic else 0):
                if cost[naming[place] + 1] > cost[naming[chosen] + 1]:
                    chosen = place
            target = self.pick_target(
                degree, naming[chosen] + 1 if length == self.nodes - 1 else -1, heuristic, state
            )
            if target < 0:
                break
            rewrite(code, naming[chosen], target, degree)
            count -= 1
            naming[chosen] = naming[count]
        return count < before

    cdef bint gain_edge(
        self, i32* code, i32 length, i32* degree, i32 node, bint heuristic, u64* state
    ) noexcept nogil:
        cdef const double* cost = &self.rules.cost[node, 0]
        cdef i32 gene, chosen = -1, count = 0, own = node - 1 if length == self.nodes - 1 else -1
        for gene in range(length):
            if degree[code[gene]] <= self.rules.low[code[gene]] or gene == own:
                continue
            count += 1
            if count == 1 or (
                cost[gene + 1] <= cost[chosen + 1] if heuristic else below(state, count) == 0
            ):
                chosen = gene
        if chosen < 0:
            return False
        rewrite(code, chosen, node, degree)
        return True

    cdef inline i32 pick_target(
        self, const i32* degree, i32 child, bint heuristic, u64* state
    ) noexcept nogil:
        """A node other than the child with room for another edge, or -1."""
        cdef const i32* high = &self.rules.high[0]
        cdef i32 place, node, chosen = -1, count = 0
        if heuristic:
            for place in range(self.nodes - 1):
                node = self.rules.by_cost[child, place]
                if degree[node] < high[node]:
                    return node
            return -1
        for _ in range(8):  # most nodes have room, so a guess is quickest
            node = below(state, self.nodes)
            if degree[node] < high[node] and node != child:
                return node
        for node in range(self.nodes):
            if degree[node] < high[node] and node != child:
                count += 1
                if below(state, count) == 0:
                    chosen = node
        return chosen
