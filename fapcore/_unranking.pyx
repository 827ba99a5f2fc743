"""Decodes ordinal chromosomes one at a time, in buffers that one thread reuses."""
cimport cython

from fapcore._types cimport i32, i64
from fapcore.vector cimport loops

from fapcore import vector
from fapcore._arrays import offsets, private_zeros


cdef extern from "_unranking.h" nogil:
    const i32 MOST_RANKS "FAP_MOST_RANKS"
    void unrank_blocks "fap_unrank_blocks"(const i32* ranks, i32 count, i32 first, i32* out)
    int exceeds "fap_exceeds"(const i32* genes, const i32* limits, i32 count)
    void prepare_unranking "fap_prepare_unranking"()

prepare_unranking()


@cython.final
cdef class Decoder:
    """For consecutive partitions of these sizes. If `ordered`, the first genes give their order."""

    def __cinit__(self, sizes, bint ordered):
        cdef i32 gene, part
        self.starts, self.parts = offsets(sizes), len(sizes)
        self.head, self.items = self.parts if ordered else 0, self.starts[self.parts]
        self.avx2 = vector.current() != "portable"
        self.turns = private_zeros(self.parts)
        self.tree = private_zeros(2 * <i64>max(self.items, self.parts))
        self.limits = private_zeros(<i64>self.head + self.items)
        for gene in range(self.head):
            self.limits[gene] = self.head - gene
        for part in range(self.parts):
            for gene in range(self.starts[part], self.starts[part + 1]):
                self.limits[self.head + gene] = self.starts[part + 1] - gene

    cdef bint is_valid(self, const i32* genes) noexcept nogil:
        cdef const i32* limits = &self.limits[0]
        cdef i32 gene, count = self.head + self.items
        cdef unsigned int signs = 0
        if self.avx2:
            return not exceeds(genes, limits, count)
        for gene in range(count):
            signs |= <unsigned int>genes[gene] | ~(<unsigned int>genes[gene] - limits[gene])
        return not signs >> 31

    cdef void decode(self, const i32* genes, i32* order) noexcept nogil:
        cdef i32 turn, first, size
        self.unrank(genes, self.head, 0, &self.turns[0])
        for turn in range(self.parts):
            first = self.starts[self.turns[turn]]
            size = self.starts[self.turns[turn] + 1] - first
            if size:
                self.unrank(genes + self.head + first, size, first, order)
            order += size

    cdef void unrank(self, const i32* ranks, i32 count, i32 first, i32* out) noexcept nogil:
        cdef i32* tree = &self.tree[0]
        cdef i64 size = 1, node, step
        cdef i32 place, rank
        if self.avx2 and 24 <= count <= MOST_RANKS:
            unrank_blocks(ranks, count, first, out)
            return
        if count <= 1024:
            loops().unrank(ranks, count, first, out)
            return
        # A Fenwick tree of the items left, decremented on the way down.
        while size < count:
            size *= 2
        for node in range(1, size):
            tree[node] = <i32>(node & -node)
        for place in range(count):
            node, step, rank = 0, size >> 1, ranks[place]
            while step:
                if tree[node + step] <= rank:
                    node += step
                    rank -= tree[node]
                else:
                    tree[node + step] -= 1
                step >>= 1
            out[place] = first + <i32>node
