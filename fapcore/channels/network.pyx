"""Cells, demands and separations, validated once for all the channel kernels."""
import numpy as np

cimport cython

from fapcore.base._types cimport i32

from fapcore.base._arrays import adjacency, edge_list, integers, listed_edges, offsets, within

MAX_CHANNELS = 2**20 - 64
MAX_SEPARATION = 2**16


@cython.final
cdef class Network:
    """A plan for it is one channel a transmitter, cell by cell, with -1 for none.

    `edges` lists each pair of cells at most once, `separation` is by edge and `own_separation` by
    cell. Cell c may use the channels flagged in `masks[mask_of[c]]`, by default all of them.
    """

    def __cinit__(
        self, demand, own_separation, edges, separation, i32 channels, masks=None, mask_of=None
    ):
        within(channels, "channels", 1, MAX_CHANNELS)
        demand = integers(demand, "demand")
        self.cells, self.channels = len(demand), channels
        self.first = offsets(demand)
        self.transmitters = self.first[self.cells]
        self.cell_of = np.repeat(np.arange(self.cells, dtype=np.int32), demand)
        own = integers(own_separation, "own_separation", (self.cells,), 0, MAX_SEPARATION)
        self.own_gap = np.maximum(own, 1)
        pairs = edge_list(edges, self.cells)
        separation = integers(separation, "separation", (len(pairs),), 1, MAX_SEPARATION)
        self.starts, self.heads, halves = adjacency(pairs, self.cells)
        self.gaps = separation[halves >> 1]
        self.widest = max(own[demand > 1].max(initial=1), separation.max(initial=1))
        np.minimum(self.own_gap, self.widest, out=np.asarray(self.own_gap))
        if masks is None:
            masks = np.ones((1, channels), np.uint8)
        if mask_of is None:
            mask_of = np.zeros(self.cells, np.int32)
        self.masks = integers(masks, "masks", (None, channels), 0, 1, np.uint8)
        self.mask_of = integers(mask_of, "mask_of", (self.cells,), 0, self.masks.shape[0] - 1)
        self.unrestricted = np.all(self.masks)

    def __reduce__(self):
        edges, once = listed_edges(self.starts, self.heads)
        arguments = np.diff(self.first), np.asarray(self.own_gap), edges, np.asarray(self.gaps)[once]
        return Network, (*arguments, self.channels, np.asarray(self.masks), np.asarray(self.mask_of))

    def expand(self, edges):
        """Pairs of cells as pairs of transmitters, and the edge behind each."""
        ones, others = integers(edges, "edges", (None, 2), 0, self.cells - 1).T
        first, demand = np.asarray(self.first), np.diff(self.first).astype(np.int64)
        sizes = demand[ones] * demand[others]
        starts = offsets(sizes)
        edge = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        row, column = np.divmod(np.arange(len(edge)) - starts[edge], demand[others][edge])
        pairs = np.column_stack((first[ones][edge] + row, first[others][edge] + column))
        keep = (ones != others)[edge] | (row < column)
        return pairs[keep].astype(np.int32), edge[keep]

    def transmitter_pairs(self):
        """Every pair of transmitters that needs a separation, and that separation."""
        cells = np.arange(self.cells)
        edges, once = listed_edges(self.starts, self.heads)
        pairs, edge = self.expand(np.vstack((np.column_stack((cells, cells)), edges)))
        return pairs, np.concatenate((self.own_gap, np.asarray(self.gaps)[once]))[edge]

    cdef object checked_plan(self, plan, i32 low=-1):
        return integers(plan, "plan", (self.transmitters,), low, self.channels - 1)

    cdef int check_window(self, i32 low, i32 high) except -1:
        if not 0 <= low <= high < self.channels:
            raise ValueError(f"channels {low}..{high} are not within 0..{self.channels - 1}")
        return 0
