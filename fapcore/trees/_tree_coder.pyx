"""Determinant and Prüfer chromosomes, each scored by its tree."""
import numpy as np

cimport cython
from libc.string cimport memcpy

from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.genetic._coder cimport Coder
from fapcore.genetic._genes cimport Brood, Score
from fapcore.trees._edge_exchange cimport Tree, exchange_edges
from fapcore.trees._pruefer cimport decode_rows, encode_row
from fapcore.trees._tree_repair cimport BATCH, TreeMender, TreeRules

from fapcore.base import vector
from fapcore.base._arrays import integers, private_zeros, within


@cython.final
cdef class TreeCoder(Coder):
    """`break_cost` is more than two trees can differ by, and an edge that costs it is missing.

    With a `weight`, the keys are those of Chou, Premkumar and Chu: a tree that misses its degrees
    pays the weight for each unit that it misses them by, and for each gene.
    """
    cdef tuple arguments
    cdef TreeRules rules
    cdef TreeMender mender
    cdef i32 nodes
    cdef bint determinant, heuristic, has_weight, avx2
    cdef double break_cost, weight
    cdef i32[:, ::1] degrees, decoded  # by row of a litter
    cdef i32[::1] parent, zeros

    def __cinit__(
        self, TreeRules rules not None, bint determinant, double break_cost, bint heuristic=False,
        weight=None,
    ):
        within(break_cost, "break_cost", 1e-300, 1e300)
        within(weight or 0, "weight", 0, 1e300)
        if heuristic and not determinant:
            raise ValueError("the heuristic repair needs the determinant encoding")
        cdef i32 nodes = rules.nodes
        self.arguments = rules, determinant, break_cost, heuristic, weight
        self.rules, self.mender, self.nodes = rules, TreeMender(rules), nodes
        self.determinant, self.heuristic, self.break_cost = determinant, heuristic, break_cost
        self.has_weight, self.weight = weight is not None, weight or 0
        self.avx2 = vector.current() != "portable"
        self.lay_out(np.full(nodes - 2 + determinant, nodes), False, BATCH, nodes)
        self.degrees = private_zeros((BATCH, nodes))
        self.decoded = private_zeros((BATCH, 2 * (nodes - 1)))
        self.parent, self.zeros = private_zeros(nodes), private_zeros(nodes)

    def twin(self):
        return TreeCoder(*self.arguments)

    def edges(self, genes):
        cdef i32[:, ::1] row = self.stored(np.asarray(genes)[None])
        edges = np.empty((self.nodes - 1, 2), np.int32)
        cdef i32[:, ::1] out = edges
        cdef i32 node
        if self.determinant:
            for node in range(1, self.nodes):
                out[node - 1, 0], out[node - 1, 1] = node, row[0, node - 1]
        else:
            decode_rows(&row[0, 0], 1, self.layout.length, &out[0, 0], &self.zeros[0], False)
        return edges

    def genes_of(self, parents):
        """From the parents of all nodes but the root: the first node, or for Prüfer the last."""
        listed = integers(parents, "parents", (self.nodes - 1,), 0, self.nodes - 1)
        if self.determinant:
            return listed
        cdef i32[::1] parent = listed, backward = self.nodes - 1 - listed[::-1]
        if self.mender.count_cycles(&backward[0]):
            raise ValueError("the parents must form a tree")
        genes = np.empty(self.layout.length, np.int32)
        cdef i32[::1] out = genes
        encode_row(&parent[0], self.layout.length, &out[0], &self.zeros[0])
        return genes

    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil:
        cdef i64 row, first = 0, width = self.layout.width
        cdef Brood litter
        while first < brood.count:
            litter = Brood(
                brood.genes + first * width, <i32>min(<i64>BATCH, brood.count - first),
                brood.scores + first, NULL,
            )
            for row in range(litter.count):
                self.mender.tally(litter.genes + row * width, self.layout.length, &self.degrees[row, 0])
            self.measure(&litter, False)
            first += litter.count

    cdef bint repair(self, const Brood* brood, u64* state) noexcept nogil:
        """For determinants, the paper's three passes: legal, feasible, and legal again."""
        cdef i32* rows[BATCH]
        cdef i32* degrees[BATCH]
        cdef i32 row, changed = 0
        for row in range(brood.count):
            rows[row] = brood.genes + <i64>row * self.layout.width
        if self.determinant:
            self.mender.make_trees(rows, NULL, brood.count, state)
        for row in range(brood.count):
            rows[changed], degrees[changed] = rows[row], &self.degrees[row, 0]
            changed += self.mender.meet_degrees(
                rows[row], self.layout.length, &self.degrees[row, 0], self.heuristic, state
            )
        if self.determinant:
            self.mender.make_trees(rows, degrees, changed, state)
        self.measure(brood, True)
        return True

    cdef void measure(self, const Brood* litter, bint are_trees) noexcept nogil:
        """The degrees must be up to date."""
        cdef const i32* genes
        cdef Score* score
        cdef i32 row, cycles, missed
        if not self.determinant:
            decode_rows(
                litter.genes, litter.count, self.layout.length, &self.decoded[0, 0], &self.zeros[0],
                self.avx2,
            )
        for row in range(litter.count):
            genes, score = litter.genes + <i64>row * self.layout.width, litter.scores + row
            cycles = 0 if are_trees or not self.determinant else self.mender.count_cycles(genes)
            missed = self.mender.misses(&self.degrees[row, 0])
            if self.determinant:
                score.cost = self.cost_of_parents(genes)
            else:
                score.cost = self.cost_of_edges(&self.decoded[row, 0])
            score.breaks = cycles + missed
            if score.cost > self.break_cost / 2:
                self.count_missing(genes, &self.decoded[row, 0], score)
            score.key = score.cost + (missed + self.layout.length) * self.weight if missed else score.cost
            score.cost += (cycles + missed) * self.break_cost
            if not self.has_weight:
                score.key = score.cost

    cdef inline double cost_of_parents(self, const i32* parents) noexcept nogil:
        """In two sums, as each addition waits for the one before."""
        cdef i64 gene, nodes = self.nodes
        cdef const double* cost = &self.rules.cost[1, 0]
        cdef double even = 0, odd = 0
        for gene in range(0, nodes - 2, 2):
            even += cost[gene * nodes + parents[gene]]
            odd += cost[(gene + 1) * nodes + parents[gene + 1]]
        return even + odd + (0 if nodes & 1 else cost[(nodes - 2) * nodes + parents[nodes - 2]])

    cdef inline double cost_of_edges(self, const i32* ends) noexcept nogil:
        cdef i64 at, nodes = self.nodes
        cdef const double* cost = &self.rules.cost[0, 0]
        cdef double even = 0, odd = 0
        for at in range(0, 2 * nodes - 4, 4):
            even += cost[ends[at] * nodes + ends[at + 1]]
            odd += cost[ends[at + 2] * nodes + ends[at + 3]]
        at = 2 * nodes - 4
        return even + odd + (0 if nodes & 1 else cost[ends[at] * nodes + ends[at + 1]])

    cdef void count_missing(self, const i32* genes, const i32* ends, Score* score) noexcept nogil:
        """Add the edges that are missing to the breaks, and take the self-loops out of the cost."""
        cdef i32 edge, one, other
        score.cost = 0
        for edge in range(self.nodes - 1):
            one = edge + 1 if self.determinant else ends[2 * edge]
            other = genes[edge] if self.determinant else ends[2 * edge + 1]
            if one != other:
                score.cost += self.rules.cost[one, other]
                score.breaks += self.rules.cost[one, other] >= self.break_cost

    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil:
        """Exchange edges until none gains. Genes that are no tree stay as they are."""
        cdef Tree tree = Tree(&self.parent[0], &self.degrees[0, 0], &self.zeros[0], self.break_cost)
        cdef i32* ends = &self.decoded[0, 0]
        cdef i32* genes
        cdef i32 row, edge, length = self.layout.length
        for row in range(brood.count):
            genes = brood.genes + <i64>row * self.layout.width
            if not self.determinant:
                decode_rows(genes, 1, length, ends, &self.zeros[0], False)
                for edge in range(length + 1):
                    tree.parent[ends[2 * edge]] = ends[2 * edge + 1]
            elif self.mender.count_cycles(genes):
                continue
            else:
                memcpy(tree.parent + 1, genes, length * sizeof(i32))
            tree.parent[0 if self.determinant else length + 1] = -1
            self.mender.tally(genes, length, tree.degree)
            while exchange_edges(self.rules, &tree) and not expired(deadline):
                pass
            if self.determinant:
                memcpy(genes, tree.parent + 1, length * sizeof(i32))
            else:
                encode_row(tree.parent, length, genes, &self.zeros[0])
        return False
