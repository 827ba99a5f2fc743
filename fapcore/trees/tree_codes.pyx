"""Prüfer and determinant encodings of spanning trees, and the repairs of Chou, Premkumar and Chu.

A determinant chromosome lists the parents of the nodes 1, 2, ...; node 0 is the root.
"""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._bits cimport lowest_bit
from fapcore.base._random cimport below
from fapcore.trees._tree_genes cimport root_of, word_of
from fapcore.base._types cimport i32, u8, u64

from fapcore.base import vector
from fapcore.base._arrays import integers, reals


cdef extern from "_tree_codes.h" nogil:
    ctypedef struct Forest "FapForest":
        u8* parent
        u8* label
        u64* marks

    i32 decode_lanes "fap_decode_lanes"(const i32* genes, i32 rows, i32 length, i32* out)
    bint fits_bytes "fap_fits_bytes"(i32 nodes)
    bint read_forest "fap_read_forest"(Forest* forest, const i32* genes, i32 nodes)
    void label_forest "fap_label_forest"(Forest* forest, i32 nodes)
    void join_labels "fap_join_labels"(Forest* forest, i32 one, i32 other)

cdef enum:
    BATCH = 16  # chromosomes that take each stage of a repair in turn, so that their work overlaps


cdef inline u64 unmarked(const u8* last) noexcept nogil:
    """A bit for each of 64 entries that is still 128. The product gathers eight top bits."""
    cdef u64 bits = 0, tops
    cdef i32 part
    for part in range(8):
        tops = word_of(last + 8 * part) & 0x8080808080808080ULL
        bits |= (tops * 0x0002040810204081ULL) >> 56 << 8 * part
    return bits


cdef void decode_small(const i32* genes, i32 length, i32* out) noexcept nogil:
    """For at most 128 nodes. The leaves are two words, so that no step needs a branch."""
    cdef u8[128] last
    cdef u64 freed, upper, empty
    cdef i32 gene, node
    memset(last, 128, 128)
    for gene in range(length):
        last[genes[gene]] = gene
    cdef u64 low = unmarked(last), high = unmarked(&last[64])
    for gene in range(length):
        node, empty = genes[gene], -<u64>(low == 0)
        out[2 * gene], out[2 * gene + 1] = lowest_bit(low | high & empty) + <i32>(64 & empty), node
        freed, upper = <u64>(last[node] == gene) << (node & 63), -<u64>(node >> 6)
        low, high = low & (low - 1) | freed & ~upper, high & (high + empty) | freed & upper
    out[2 * length] = lowest_bit(low) if low else 64 + lowest_bit(high)


cdef void decode_large(const i32* genes, i32 length, i32* pending, i32* out) noexcept nogil:
    """One scan for leaves. A node that the scan has passed is taken at once when it becomes one."""
    cdef i32 gene, node, leaf = 0, passed = 0
    for gene in range(length):
        pending[genes[gene]] += 1
    while pending[leaf]:
        passed = leaf = leaf + 1
    for gene in range(length):
        node = genes[gene]
        out[2 * gene], out[2 * gene + 1] = leaf, node
        pending[node] -= 1
        if (pending[node] == 0) & (node < passed):
            leaf = node
        else:
            passed += 1
            while pending[passed]:
                passed += 1
            leaf = passed
    out[2 * length] = leaf


def decode_pruefer(genes):
    """For each row of n - 2 genes, the n - 1 edges in the order that decoding finds them."""
    array = np.asarray(genes)
    nodes = array.shape[1] + 2 if array.ndim == 2 else 2
    cdef const i32[:, ::1] rows = integers(array, "genes", (None, None), 0, nodes - 1, copy=False)
    edges = np.empty((rows.shape[0], nodes - 1, 2), np.int32)
    cdef i32[:, :, ::1] out = edges
    cdef i32[::1] scratch = np.zeros(nodes, np.int32)
    cdef i32 length = rows.shape[1], row, done = 0
    cdef bint avx2 = vector.current() != "portable"
    with nogil:
        if avx2 and length and rows.shape[0]:
            done = decode_lanes(&rows[0, 0], rows.shape[0], length, &out[0, 0, 0])
        for row in range(done, rows.shape[0]):
            if length <= 126:
                decode_small(&rows[row, 0] if length else NULL, length, &out[row, 0, 0])
            else:
                decode_large(&rows[row, 0], length, &scratch[0], &out[row, 0, 0])
            out[row, length, 1] = length + 1
    return edges


cdef inline i32 take_mark(Forest* forest) noexcept nogil:
    """Unmarks the lowest marked node, of which there must be one."""
    cdef i32 word = forest.marks[0] == 0
    cdef u64 marks = forest.marks[word]
    forest.marks[word] = marks & (marks - 1)
    return 64 * word + lowest_bit(marks)


@cython.final
cdef class TreeRepair:
    """Holds a symmetric matrix of finite costs, and each node's lower and upper degree."""
    cdef i32 nodes
    cdef double[:, ::1] cost
    cdef i32[:, ::1] by_cost  # the other nodes, cheapest first
    cdef i32[::1] ties  # how many of them are the cheapest
    cdef i32[::1] low, high

    def __cinit__(self, costs, lower, upper):
        self.low = integers(lower, "lower")
        self.nodes = self.low.shape[0]
        self.high = integers(upper, "upper", (self.nodes,))
        matrix = reals(costs, "costs", (self.nodes, self.nodes))
        if self.nodes < 2:
            raise ValueError("a tree needs at least 2 nodes")
        np.fill_diagonal(matrix, np.inf)
        self.cost = matrix
        self.by_cost = np.argsort(matrix, axis=1, kind="stable").astype(np.int32)
        self.ties = (matrix == matrix.min(axis=1, keepdims=True)).sum(axis=1, dtype=np.int32)

    cdef inline i32 nearest(self, i32 node, u64* state) noexcept nogil:
        cdef i32 ties = self.ties[node]
        return self.by_cost[node, below(state, ties) if ties > 1 else 0]

    cdef inline i32 nearest_outside(self, i32 node, i32* sets) noexcept nogil:
        cdef const i32* other = &self.by_cost[node, 0]
        cdef i32 own = root_of(sets, node)
        while root_of(sets, other[0]) == own:
            other += 1
        return other[0]

    cdef inline i32 nearest_unlike(self, i32 node, const u8* label) noexcept nogil:
        cdef const i32* other = &self.by_cost[node, 0]
        while label[other[0]] == label[node]:
            other += 1
        return other[0]

    cdef void mend_loops(self, Forest* forest, i32* parents, u64* state) noexcept nogil:
        cdef i32 node
        if not read_forest(forest, parents, self.nodes):
            node = self.nearest(0, state)
            forest.parent[node] = parents[node - 1] = 0
        while forest.marks[0] | forest.marks[1]:
            node = take_mark(forest)
            if parents[node - 1] == node:  # it may have gone to the root just now
                parents[node - 1] = self.nearest(node, state)
                forest.parent[node] = parents[node - 1]

    cdef void mend_cycles(self, Forest* forest, i32* parents) noexcept nogil:
        cdef i32 one, other, mine, theirs
        while forest.marks[0] | forest.marks[1]:
            one = take_mark(forest)
            other = parents[one - 1]
            mine = self.nearest_unlike(one, forest.label)
            theirs = self.nearest_unlike(other, forest.label)
            if self.cost[other, theirs] < self.cost[one, mine]:
                one, mine = other, theirs
            parents[one - 1] = mine
            join_labels(forest, one, mine)

    cdef void repair_in_bytes(self, i32[:, ::1] rows, u64* state) noexcept nogil:
        """The same repair for few nodes, with vector instructions in place of union-find."""
        cdef Forest[BATCH] forests
        cdef Py_ssize_t first = 0, row, count
        memset(forests, 0, sizeof(forests))
        while first < rows.shape[0]:
            count = min(<Py_ssize_t>BATCH, rows.shape[0] - first)
            for row in range(count):
                self.mend_loops(&forests[row], &rows[first + row, 0], state)
            for row in range(count):
                label_forest(&forests[row], self.nodes)
            for row in range(count):
                self.mend_cycles(&forests[row], &rows[first + row, 0])
            first += count

    def repair_determinant(self, genes, u64 seed):
        """Copies that are trees: a missing root, self-loops and cycles are mended at least cost."""
        repaired = integers(genes, "genes", (None, self.nodes - 1), 0, self.nodes - 1)
        cdef i32[:, ::1] rows = repaired
        if fits_bytes(self.nodes) and vector.current() != "portable":
            with nogil:
                self.repair_in_bytes(rows, &seed)
            return repaired
        cdef i32[::1] storage = np.zeros(2 * self.nodes, np.int32)
        cdef i32* sets = &storage[0]
        cdef i32* closers = sets + self.nodes
        cdef i32* parents
        cdef i32 row, node, one, other, cycles, cycle, rooted, mine, theirs, nodes = self.nodes
        with nogil:
            for row in range(rows.shape[0]):
                parents, rooted, cycles, sets[0] = &rows[row, 0], 0, 0, 0
                for node in range(1, nodes):
                    rooted |= parents[node - 1] == 0
                    sets[node] = node
                if not rooted:
                    parents[self.nearest(0, &seed) - 1] = 0
                for node in range(1, nodes):
                    if parents[node - 1] == node:
                        parents[node - 1] = self.nearest(node, &seed)
                    # A node joins others only here, so until now it leads its own set.
                    one = sets[node] = root_of(sets, parents[node - 1])
                    closers[cycles] = node
                    cycles += one == node
                for cycle in range(cycles):
                    one, other = closers[cycle], parents[closers[cycle] - 1]
                    mine, theirs = self.nearest_outside(one, sets), self.nearest_outside(other, sets)
                    if self.cost[other, theirs] < self.cost[one, mine]:
                        one, mine = other, theirs
                    parents[one - 1] = mine
                    sets[root_of(sets, one)] = root_of(sets, mine)
        return repaired

    def repair_degrees(self, genes, u64 seed, bint heuristic=False):
        """Copies in which genes are rewritten to meet the degree bounds, as far as one pass can.

        Rows of n - 1 genes are determinant ones, which may stop being trees; rows of n - 2 are
        Prüfer ones, for which there is no heuristic.
        """
        repaired = integers(genes, "genes", (None, None), 0, self.nodes - 1)
        cdef i32[:, ::1] rows = repaired
        cdef i32 length = rows.shape[1], row, node, gene, target
        if length != self.nodes - 1 and (heuristic or length != self.nodes - 2):
            raise ValueError("genes must have n - 1 columns, or n - 2 without the heuristic")
        cdef i32[::1] degrees = np.zeros(self.nodes, np.int32)
        cdef i32* degree = &degrees[0]
        cdef i32* code
        with nogil:
            for row in range(rows.shape[0] if length else 0):
                code = &rows[row, 0]
                degrees[:] = 1
                degree[0] = length == self.nodes - 2
                for gene in range(length):
                    degree[code[gene]] += 1
                for node in range(self.nodes):
                    # Each rewrite brings this node nearer to its bounds, so the loop ends.
                    while degree[node] > self.high[node] or degree[node] < min(
                        self.low[node], self.high[node]
                    ):
                        gene = self.pick_gene(code, length, degree, node, heuristic, &seed)
                        target = node
                        if gene >= 0 and code[gene] == node:
                            target = self.pick_target(degree, gene, length, heuristic, &seed)
                        if gene < 0 or target < 0:
                            break
                        degree[code[gene]] -= 1
                        degree[target] += 1
                        code[gene] = target
        return repaired

    cdef i32 pick_gene(
        self, const i32* code, i32 length, const i32* degree, i32 node, bint heuristic, u64* state
    ) noexcept nogil:
        """A gene to take from a node with too many edges, or to give to one with too few."""
        cdef bint surplus = degree[node] > self.high[node]
        cdef i32 gene, chosen = -1, count = 0
        if surplus and not heuristic:
            count = degree[node] - (node > 0 or length < self.nodes - 1)
            count = below(state, count) if count else length
            for gene in range(length):
                count -= code[gene] == node
                if count < 0:
                    return gene
            return -1
        for gene in range(length):
            if code[gene] != node if surplus else (
                degree[code[gene]] <= self.low[code[gene]]
                or (gene + 1 == node and length == self.nodes - 1)
            ):
                continue
            count += 1
            if count == 1 or (
                (self.cost[node, gene + 1] > self.cost[node, chosen + 1]) == surplus if heuristic
                else below(state, count) == 0
            ):
                chosen = gene
        return chosen

    cdef i32 pick_target(
        self, const i32* degree, i32 gene, i32 length, bint heuristic, u64* state
    ) noexcept nogil:
        cdef i32 place, node, chosen = -1, count = 0
        for _ in range(0 if heuristic else 8):  # most nodes have room, so a guess is quickest
            node = below(state, self.nodes)
            if degree[node] < self.high[node] and (node != gene + 1 or length < self.nodes - 1):
                return node
        for place in range(self.nodes):
            node = self.by_cost[gene + 1, place]
            if degree[node] < self.high[node] and (node != gene + 1 or length < self.nodes - 1):
                count += 1
                if heuristic:
                    return node
                if below(state, count) == 0:
                    chosen = node
        return chosen

    def evaluate(self, edges):
        """For each list of edges, its cost, and by how much its degrees miss their bounds."""
        cdef const i32[:, :, ::1] trees = integers(
            edges, "edges", (None, None, 2), 0, self.nodes - 1, copy=False
        )
        costs, misses = np.zeros(trees.shape[0]), np.zeros(trees.shape[0], np.int32)
        cdef double[::1] total = costs
        cdef i32[::1] missed = misses, degree = np.zeros(self.nodes, np.int32)
        cdef i32 row, edge, node, one, other, miss, nodes = self.nodes
        cdef double cost
        with nogil:
            for row in range(trees.shape[0]):
                cost, miss = 0, 0
                for edge in range(trees.shape[1]):
                    one, other = trees[row, edge, 0], trees[row, edge, 1]
                    cost += self.cost[one, other]
                    degree[one] += 1
                    degree[other] += 1
                for node in range(nodes):
                    edge = max(self.low[node] - degree[node], degree[node] - self.high[node], 0)
                    miss += min(edge, nodes)
                    degree[node] = 0
                total[row], missed[row] = cost, miss
        return costs, misses
