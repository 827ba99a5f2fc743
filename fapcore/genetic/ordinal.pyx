"""Ordinal chromosomes: each gene is the rank of the next item among those not yet taken."""
import numpy as np

from fapcore.base._types cimport i32, i64
from fapcore.genetic._unranking cimport ROWS, Decoder

from fapcore.base._arrays import integers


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
    cdef bint ordered = sizes is not None
    sizes = integers(sizes if ordered else [rows.shape[1]], "sizes")
    cdef i64 items = sum(sizes.tolist()), length = items + (len(sizes) if ordered else 0)
    if rows.shape[1] != length:
        raise ValueError(f"genes has rows of {rows.shape[1]}, expected {length}")
    orders = np.empty((rows.shape[0], items), np.int32)
    if items == 0:
        return orders
    cdef i32[:, ::1] out = orders
    cdef Decoder decoder = Decoder(sizes, ordered)
    cdef Py_ssize_t row = 0, count = rows.shape[0]
    cdef bint side_by_side = decoder.takes_rows and count >= ROWS
    with nogil:
        while side_by_side and row < count:
            row = min(row, count - ROWS)  # the last batch may overlap the one before
            if not decoder.decode_rows(&rows[row, 0], length, &out[row, 0], items):
                break
            row += ROWS
        while row < count and decoder.is_valid(&rows[row, 0]):
            decoder.decode(&rows[row, 0], &out[row, 0])
            row += 1
    if row < count:
        raise ValueError(f"genes row {row} has a rank beyond the items left")
    return orders
