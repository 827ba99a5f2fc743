"""Decodes ordinal chromosomes, in buffers that one thread reuses."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._types cimport i32, i64
from fapcore.base.vector cimport loops

from fapcore.base import vector
from fapcore.base._arrays import INT32_MAX, integers, private_zeros, within


cdef extern from "_unranking.h" nogil:
    const i32 MOST_RANKS "FAP_MOST_RANKS"
    void unrank_blocks "fap_unrank_blocks"(const i32* ranks, i32 count, i32 first, i32* out)
    int exceeds "fap_exceeds"(const i32* genes, const i32* limits, i32 count)
    void prepare_unranking "fap_prepare_unranking"()


cdef extern from "_unranking_rows.h" nogil:
    const i32 MOST_ROW_RANKS "FAP_MOST_ROW_RANKS"
    bint unrank_rows "fap_unrank_rows"(
        const i32* genes, i64 stride, i32 count, i32 first, i32** outs
    )

prepare_unranking()


@cython.final
cdef class Decoder:
    """For consecutive partitions of these sizes. If `ordered`, the first genes give their order."""

    def __cinit__(self, const i32[::1] sizes not None, bint ordered):
        cdef i32 gene, part
        cdef i64 items = 0
        self.parts = sizes.shape[0]
        for part in range(self.parts):
            items += sizes[part]
        within(items + self.parts, "the number of genes", 0, INT32_MAX - 1)
        self.head, self.items = self.parts if ordered else 0, items
        self.avx2, self.takes_rows = vector.current() != "portable", vector.current() == "avx512"
        self.starts = np.zeros(self.parts + 1, np.int32)
        self.limits = np.empty(self.head + items, np.int32)
        cdef i32[::1] scratch = private_zeros(self.parts + 2 * max(items, self.parts))
        self.turns, self.tree = scratch[:self.parts], scratch[self.parts:]
        for gene in range(self.head):
            self.limits[gene] = self.head - gene
        for part in range(self.parts):
            self.starts[part + 1] = self.starts[part] + sizes[part]
            self.takes_rows &= sizes[part] <= MOST_ROW_RANKS
            for gene in range(self.starts[part], self.starts[part + 1]):
                self.limits[self.head + gene] = self.starts[part + 1] - gene
        self.places = private_zeros(ROWS * self.parts if self.takes_rows else 0)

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

    cdef bint decode_rows(
        self, const i32* genes, i64 genes_apart, i32* orders, i64 orders_apart
    ) noexcept nogil:
        """ROWS chromosomes side by side, with AVX-512. False if one of them is not valid."""
        cdef i64 row
        cdef i32* places = &self.places[0]
        cdef i32 turn, part, first, size, filled
        cdef i32* outs[ROWS]
        for row in range(ROWS):
            if exceeds(genes + row * genes_apart, &self.limits[0], self.head):
                return False
            self.unrank(genes + row * genes_apart, self.head, 0, &self.turns[0])
            filled = 0
            for turn in range(self.parts):
                part = self.turns[turn]
                places[<i64>part * ROWS + row] = filled
                filled += self.starts[part + 1] - self.starts[part]
        for part in range(self.parts):
            first, size = self.starts[part], self.starts[part + 1] - self.starts[part]
            for row in range(ROWS):
                outs[row] = orders + row * orders_apart + places[<i64>part * ROWS + row]
            if not unrank_rows(genes + self.head + first, genes_apart, size, first, outs):
                return False
        return True

    cdef void encode(self, const i32* order, i32 count, i32* ranks) noexcept nogil:
        """The ranks of an order of the first `count` items, by a Fenwick tree of those taken."""
        cdef i32* taken = &self.tree[0]
        cdef i32 place, node, rank
        memset(taken, 0, (count + 1) * sizeof(i32))
        for place in range(count):
            rank = node = order[place]
            while node:
                rank -= taken[node]
                node &= node - 1
            ranks[place], node = rank, order[place] + 1
            while node <= count:
                taken[node] += 1
                node += node & -node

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


def encode_ordinal(order):
    """The genes that decode to this order of the items 0, 1, 2, ..."""
    cdef i32[::1] items = integers(order, "order", high=len(order) - 1)
    genes = np.zeros(len(items), np.int32)
    cdef i32[::1] ranks = genes
    cdef Decoder decoder = Decoder(np.array([len(items)], np.int32), False)
    if len(items):
        decoder.encode(&items[0], len(items), &ranks[0])
    return genes
