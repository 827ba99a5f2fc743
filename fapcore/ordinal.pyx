"""Ordinal chromosomes: each gene is the rank of the next item among those not yet taken."""
import numpy as np

from fapcore._types cimport i32, i64
from fapcore.vector cimport loops

from fapcore import vector
from fapcore._arrays import integers, offsets


cdef extern from "_ordinal.h" nogil:
    const i32 MOST_RANKS "FAP_MOST_RANKS"
    void unrank_blocks "fap_unrank_blocks"(const i32* ranks, i32 count, i32 first, i32* out)
    int exceeds "fap_exceeds"(const i32* genes, const i32* limits, i32 count)
    void prepare_unranking "fap_prepare_unranking"()

prepare_unranking()


cdef void unrank(
    const i32* ranks, i32 count, i32 first, i32* out, i32* tree, bint avx2
) noexcept nogil:
    cdef i64 size = 1, node, step
    cdef i32 place, rank
    if avx2 and 24 <= count <= MOST_RANKS:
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


def gene_limits(sizes):
    """How many values each gene can take: the partition-order block, then each partition's."""
    sizes = integers(sizes, "sizes")
    return np.concatenate([np.arange(size, 0, -1, dtype=np.int32) for size in (len(sizes), *sizes)])


def decode_ordinal(genes, sizes=None):
    """Decode each row of genes to an order of the items 0, 1, 2, ...

    With `sizes`, the items are split into consecutive partitions of those sizes. A row then starts
    with one gene for each partition, which orders the partitions.
    """
    array = np.asarray(genes)
    if array.dtype != np.int32 or array.ndim != 2:
        array = integers(array, "genes", (None, None))
    cdef const i32[:, ::1] rows = np.require(array, np.int32, "CA")
    cdef bint blocked = sizes is not None
    sizes = integers(sizes if blocked else [rows.shape[1]], "sizes")
    cdef i32[::1] starts = offsets(sizes)
    cdef i32 parts = len(sizes), head = parts if blocked else 0, items = starts[parts]
    if rows.shape[1] != <i64>head + items:
        raise ValueError(f"genes has rows of {rows.shape[1]}, expected {<i64>head + items}")
    orders = np.empty((rows.shape[0], items), np.int32)
    if items == 0:
        return orders
    cdef i32[:, ::1] out = orders
    cdef i32[::1] part_order = np.zeros(parts, np.int32)
    cdef i32[::1] tree = np.empty(2 * <i64>max(items, parts), np.int32)
    cdef i32[::1] limits = np.empty(rows.shape[1], np.int32)
    cdef Py_ssize_t row, gene
    cdef i32 turn, part, size, filled
    cdef int bad = 0
    cdef bint avx2 = vector.current() != "portable"
    with nogil:
        for gene in range(head):
            limits[gene] = head - gene
        for part in range(parts):
            for gene in range(starts[part], starts[part + 1]):
                limits[head + gene] = starts[part + 1] - gene
        for row in range(rows.shape[0]):
            bad = out_of_range(&rows[row, 0], &limits[0], head + items, avx2)
            if bad:
                break
            unrank(&rows[row, 0], head, 0, &part_order[0], &tree[0], avx2)
            filled = 0
            for turn in range(parts):
                part = part_order[turn]
                size = starts[part + 1] - starts[part]
                if size:
                    gene = head + starts[part]
                    unrank(&rows[row, gene], size, starts[part], &out[row, filled], &tree[0], avx2)
                filled += size
    if bad:
        raise ValueError(f"genes row {row} has a rank beyond the items left")
    return orders


cdef inline int out_of_range(
    const i32* genes, const i32* limits, i32 count, bint avx2
) noexcept nogil:
    if avx2:
        return exceeds(genes, limits, count)
    cdef unsigned int signs = 0
    cdef i32 gene
    for gene in range(count):
        signs |= <unsigned int>genes[gene] | ~(<unsigned int>genes[gene] - limits[gene])
    return signs >> 31
