"""What a genetic algorithm needs from a problem. Each encoding has a coder that derives from this."""
import numpy as np

from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._genes cimport Brood, Layout, Score
from fapcore.genetic._variation cimport draw_genes

from fapcore.base._arrays import INT32_MAX, integers, pack, within

INT32 = np.dtype(np.int32)
RECORD = np.dtype([("cost", "f8"), ("key", "f8"), ("breaks", "i8"), ("total", "i8")])


cdef class Coder:
    """It holds one thread's buffers. `twin` makes another for the same problem."""

    def __init__(self, *arguments, **options):
        if self.limits is None:
            raise TypeError("Coder is only a base for the coders of encodings")

    cdef lay_out(self, limits, bint is_packed, i32 litter, i64 effort):
        """Call once. A litter is an even number of rows."""
        cdef const i32[::1] bounds = integers(limits, "limits", low=1)
        cdef i32 length = bounds.shape[0]
        within(length, "the number of genes", 1, INT32_MAX - 64)
        self.limits = np.asarray(bounds)
        self.layout = Layout(length, (length + 63) // 64 * 2 if is_packed else length, is_packed, &bounds[0])
        self.has_one_limit = self.limits.min() == self.limits.max()
        self.litter, self.effort = litter, max(effort, length)

    cdef object stored(self, genes):
        """Checked rows of genes, as a copy in the layout."""
        cdef i32 gene, length = self.layout.length
        if type(genes) is np.ndarray and genes.dtype == INT32 and genes.shape[1:] == (length,):
            rows = genes.copy()
        else:
            rows = integers(genes, "genes", (None, length))
        cdef const i32[:, ::1] checked = rows
        cdef const i32* limits = self.layout.limits
        cdef bint is_beyond = False
        cdef i64 row
        for row in range(checked.shape[0]):
            for gene in range(length):
                is_beyond |= <unsigned>checked[row, gene] >= <unsigned>limits[gene]
        if is_beyond:
            raise ValueError("genes must lie from 0 to below their limits")
        return pack(rows.astype(bool)).view(np.int32) if self.layout.is_packed else rows

    cdef object shown(self, rows):
        """The reverse. It takes over rows that are not packed."""
        if not self.layout.is_packed:
            return rows
        octets = rows.view(np.uint64).astype("<u8", copy=False).view(np.uint8)
        return np.unpackbits(octets, axis=1, count=self.layout.length, bitorder="little").astype(np.int32)

    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil:
        """A row that the deadline cuts off has breaks."""

    cdef bint repair(self, const Brood* brood, u64* state) noexcept nogil:
        """For at most a litter. True if it has scored the rows too."""
        return False

    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil:
        """Likewise. No row gets worse."""
        return False

    cdef void mutate_conflict(self, i32* genes, u64* state) noexcept nogil:
        """Only some encodings have it."""

    cdef Settled cross_optimally(
        self, const i32* first, const i32* second, i64 most, i32* child, Deadline deadline
    ) noexcept nogil:
        """Likewise. `most` is the better parent's total. An unsettled child is not written."""
        return UNSETTLED

    def random(self, i32 count, u64 seed):
        rows = np.empty((count, self.layout.width), np.int32)
        cdef i32[:, ::1] out = rows
        cdef i32 row
        with nogil:
            for row in range(count):
                draw_genes(&self.layout, &out[row, 0], &seed)
        return self.shown(rows)

    def scores(self, genes):
        """A record for each row, with the fields of RECORD."""
        cdef i32[:, ::1] rows = self.stored(genes)
        scores = np.zeros(rows.shape[0], RECORD)
        cdef Score[::1] out = scores
        cdef Brood brood
        if rows.shape[0]:
            brood = Brood(&rows[0, 0], rows.shape[0], &out[0], NULL)
            with nogil:
                self.score(&brood, None)
        return scores

    def changed(self, genes, bint improving, u64 seed):
        """Copies that are repaired, or else improved."""
        stored = self.stored(genes)
        cdef i32[:, ::1] rows = stored
        cdef Score[::1] scores = np.zeros(self.litter, RECORD)
        cdef Brood brood = Brood(NULL, 0, &scores[0], NULL)
        cdef i64 row = 0
        with nogil:
            while row < rows.shape[0]:
                brood.genes, brood.count = &rows[row, 0], <i32>min(self.litter, rows.shape[0] - row)
                if improving:
                    self.improve(&brood, &seed, None)
                else:
                    self.repair(&brood, &seed)
                row += brood.count
        return self.shown(stored)
