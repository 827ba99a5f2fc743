"""The channels blocked in each cell, as sequential assignment needs them."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._bits cimport bit_of
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport PLANS_SIDE_BY_SIDE, loops

from fapcore.base._arrays import aligned_zeros, pack, private_zeros


cdef object dense_masks(Network network, i32 stride):
    """For each pair of cells, the bits that a channel at bit 31 blocks."""
    gaps = np.zeros((network.cells, stride), np.uint64)
    cells = np.arange(network.cells)
    gaps[np.repeat(cells, np.diff(network.starts)), network.heads] = network.gaps
    gaps[cells, cells] = network.own_gap
    one = np.uint64(1)
    masks = aligned_zeros(gaps.size, np.uint64).reshape(gaps.shape)
    masks[:] = np.where(gaps > 0, ((one << (2 * gaps - one)) - one) << (32 - gaps), np.uint64(0))
    return masks


@cython.final
cdef class BlockedChannels:
    """Word by word, so that one row serves all cells. A spare word at each end takes what spills.

    `reused` says that it will make many plans, which pays for a table of all pairs of cells.
    """

    def __cinit__(self, Network network not None, bint reused):
        self.network = network
        self.forbidden = np.ascontiguousarray(~pack(np.asarray(network.masks)).T)
        self.words, self.stride = self.forbidden.shape[0] + 1, (network.cells + 7) & ~7
        self.narrow = network.widest <= 32
        self.dense = (
            reused and self.narrow and network.cells <= 1024
            and network.cells * (network.cells - 16) <= 8 * <i64>network.heads.shape[0]
        )
        self.masks = dense_masks(network, self.stride) if self.dense else None
        self.boards = PLANS_SIDE_BY_SIDE if self.dense else 1
        self.blocked = aligned_zeros(self.boards * (self.words + 1) * <i64>self.stride, np.uint64)
        self.cursor = private_zeros(self.boards * self.stride)
        for board in range(self.boards):
            self.clear(board, network.channels, 0)

    cdef void clear(self, i32 board, i32 top, i32 floor) noexcept nogil:
        """Take back a plan whose channels and floor are at most `top`. The next starts at `floor`."""
        cdef i32 cell, cells = self.network.cells, start = 1 + (floor >> 6)
        cdef i64 word
        cdef u64* blocked = &self.blocked[0] + board * (self.words + 1) * <i64>self.stride
        cdef u64* row
        for word in range(1, min(((<i64>top + 64 + self.network.widest) >> 6) + 1, self.words)):
            row = blocked + word * self.stride
            if self.network.unrestricted and word < self.words - 1:
                memset(row, 0, cells * sizeof(u64))
                continue
            for cell in range(cells):
                row[cell] = self.forbidden[word - 1, self.network.mask_of[cell]]
        row = blocked + <i64>start * self.stride
        for cell in range(cells):
            self.cursor[board * self.stride + cell] = start
            row[cell] |= bit_of(floor) - 1

    cdef inline void block_nearby(self, i32 cell, i32 channel) noexcept nogil:
        """For gaps of at most 32, which reach two words: one look-up each, and no branch."""
        cdef u64[33] lows, highs
        cdef u64* low = &self.blocked[<i64>((channel + 32) >> 6) * self.stride]
        cdef u64* high = low + self.stride
        cdef const i32* heads = &self.network.heads[0] if self.network.heads.shape[0] else NULL
        cdef const i32* gaps = &self.network.gaps[0] if self.network.heads.shape[0] else NULL
        cdef i32 gap, shift = (channel + 32) & 63, widest = self.network.widest
        cdef i64 arc
        cdef u64 bits = 0
        for gap in range(widest + 1):
            lows[gap], highs[gap] = bits << shift, (bits >> 1) >> (63 - shift)
            bits |= (bits << 1) | (bits >> 1) | (<u64>1 << 32)
        gap = self.network.own_gap[cell]
        low[cell] |= lows[gap]
        high[cell] |= highs[gap]
        if lows[widest]:
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                low[heads[arc]] |= lows[gaps[arc]]
        if highs[widest]:
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                high[heads[arc]] |= highs[gaps[arc]]

    cdef void assign(self, const i32* order, i32 count, i32* plan, Deadline deadline) noexcept nogil:
        """Give each transmitter in turn its lowest free channel. The plan starts as all -1."""
        cdef i32 step, cell, arc, channel
        if self.dense:
            loops().assign_dense(
                order, count, &self.network.cell_of[0], &self.masks[0, 0], self.stride,
                &self.blocked[0], self.words, &self.cursor[0], plan,
            )
            return
        for step in range(count):
            if step & 2047 == 2047 and expired(deadline):
                return
            cell = self.network.cell_of[order[step]]
            channel = plan[order[step]] = lowest_free(self, cell)
            if channel < 0:
                continue
            if self.narrow:
                self.block_nearby(cell, channel)
                continue
            block(self, cell, channel, self.network.own_gap[cell], False)
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                block(self, self.network.heads[arc], channel, self.network.gaps[arc], False)

    cdef void assign_rows(
        self, const i32* orders, i32 rows, i32 count, i32* plans, Deadline deadline
    ) noexcept nogil:
        """As `assign`, for one order on the first board, or for one on each board."""
        if rows == 1:
            self.assign(orders, count, plans, deadline)
            return
        loops().assign_side_by_side(
            orders, count, &self.network.cell_of[0], &self.masks[0, 0], self.stride,
            &self.blocked[0], self.words, &self.cursor[0], plans, self.network.transmitters,
        )
