"""Chromosomes with a bit for each edge, each scored by its graph."""
import numpy as np

cimport cython

from fapcore.base._bits cimport clear_bit, has_bit, lowest_bit, set_bit
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.genetic._coder cimport Coder
from fapcore.genetic._genes cimport Brood, Score
from fapcore.subsets.system cimport SubsetSystem, _Graph

cdef enum:
    LITTER = 4
    FLAGS_A_GENE = 16  # of members, that cost a repair as much as a gene costs the other coders


@cython.final
cdef class EdgeCoder(Coder):
    """Each subset that is not connected is a break, which costs more than all the edges."""
    cdef SubsetSystem system
    cdef object order
    cdef _Graph graph
    cdef double break_cost
    cdef i32[::1] dearest_first

    def __cinit__(self, SubsetSystem system not None, order="sequential"):
        self.system, self.order, self.graph = system, order, _Graph(system, order)
        self.break_cost = 2 * np.sum(system.cost) or 1
        self.dearest_first = np.argsort(np.negative(system.cost), kind="stable").astype(np.int32)
        effort = <i64>system.nodes * system.subsets // FLAGS_A_GENE
        self.lay_out(np.full(system.edges, 2), True, LITTER, effort)

    def twin(self):
        return EdgeCoder(self.system, self.order)

    cdef void load(self, const u64* genes, const u64* model) noexcept nogil:
        """Only the edges that a valid model has beside them raise doubts."""
        cdef i32* present = &self.graph.present[0]
        cdef i32 word, size = 0, words = self.layout.width // 2
        cdef u64 bits
        for word in range(words):
            bits = genes[word]
            while bits:
                present[size] = 64 * word + lowest_bit(bits)
                size, bits = size + 1, bits & (bits - 1)
        self.graph.restart(size)
        if not model:
            self.graph.doubt_all()
            return
        self.graph.doubtful[:] = 0
        for word in range(words):
            bits = model[word] & ~genes[word]
            while bits:
                self.graph.doubt(64 * word + lowest_bit(bits))
                bits &= bits - 1

    cdef inline void measure(self, Score* score, i32 breaks) noexcept nogil:
        score.breaks = breaks
        score.cost = score.key = self.graph.cost + breaks * self.break_cost

    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil:
        cdef i64 row
        for row in range(brood.count):
            self.load(<u64*>(brood.genes + row * self.layout.width), NULL)
            self.measure(brood.scores + row, self.graph.count_split())

    cdef bint repair(self, const Brood* brood, u64* state) noexcept nogil:
        cdef u64* genes
        cdef i64 row
        cdef i32 place, given, breaks
        for row in range(brood.count):
            genes = <u64*>(brood.genes + row * self.layout.width)
            self.load(genes, <const u64*>brood.models[row] if brood.models else NULL)
            given = self.graph.size
            breaks = 0 if self.graph.repair(state) else self.graph.count_split()
            for place in range(given, self.graph.size):
                set_bit(genes, self.graph.present[place])
            self.measure(brood.scores + row, breaks)
        return True

    cdef inline void flip(self, i32 edge) noexcept nogil:
        """In the graph's neighbours alone."""
        cdef i32 side, node
        for side in range(2):
            node = self.system.ends[edge, 1 - side]
            self.graph.adjacent[self.system.ends[edge, side], node >> 6] ^= (<u64>1) << (node & 63)

    cdef bint is_needed(self, i32 edge) noexcept nogil:
        """Whether a subset with both ends of an edge that has just gone is not connected."""
        cdef i32 word, subset
        cdef u64 bits
        self.graph.doubtful[:] = 0
        self.graph.doubt(edge)
        for word in range(self.graph.doubtful.shape[0]):
            bits = self.graph.doubtful[word]
            while bits:
                subset, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                if not self.graph.reach(subset, self.system.ends[edge, 0]):
                    return True
        return False

    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil:
        """Drop the edges that no subset needs, the dearest first."""
        cdef u64* genes
        cdef i64 row
        cdef i32 place, edge
        for row in range(brood.count):
            genes = <u64*>(brood.genes + row * self.layout.width)
            self.load(genes, genes)
            for place in range(self.system.edges):
                if place & 4095 == 4095 and expired(deadline):
                    break
                edge = self.dearest_first[place]
                if has_bit(genes, edge):
                    self.flip(edge)
                    if self.is_needed(edge):
                        self.flip(edge)
                    else:
                        clear_bit(genes, edge)
        return False
