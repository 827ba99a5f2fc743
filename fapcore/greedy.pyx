"""Sequential assignment: each transmitter in turn takes the lowest channel that breaks nothing."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore._bits cimport count_bits, lowest_bit
from fapcore._containers cimport IndexSet, heap_pop, heap_raise, index_set
from fapcore._types cimport i32, i64, u64
from fapcore.deadline cimport Deadline, expired
from fapcore.network cimport Network
from fapcore.vector cimport loops

from fapcore._arrays import integers, pack

cdef u64 ALL = ~(<u64>0)


@cython.final
@cython.internal
cdef class Board:
    """The channels blocked in each cell, word by word, so that one row serves all cells.

    Channel c is bit c + 64: a spare word at each end takes what spills over.
    """
    cdef Network network
    cdef i32 words, stride
    cdef u64[:, ::1] blocked, forbidden
    cdef i32[::1] cursor  # each cell's first word with a free channel

    def __cinit__(self, Network network):
        self.network = network
        forbidden = ~pack(np.asarray(network.masks))
        self.words, self.stride = forbidden.shape[1] + 1, (network.cells + 7) & ~7
        self.blocked = np.zeros((self.words + 1, self.stride), np.uint64)
        self.forbidden = np.ascontiguousarray(forbidden.T)
        self.cursor = np.zeros(self.stride, np.int32)

    cdef void clear(self) noexcept nogil:
        cdef i32 word, cell
        for word in range(1, self.words):
            if self.network.unrestricted and word < self.words - 1:
                memset(&self.blocked[word, 0], 0, self.stride * sizeof(u64))
                continue
            for cell in range(self.network.cells):
                self.blocked[word, cell] = self.forbidden[word - 1, self.network.mask_of[cell]]
        for cell in range(self.network.cells):
            self.cursor[cell] = 1

    cdef inline i32 block(self, i32 cell, i32 channel, i32 gap, bint count) noexcept nogil:
        """Block the channels nearer than the gap, and optionally count those that were free."""
        cdef i32 low = max(channel + 65 - gap, 0)
        cdef i32 high = min(channel + 63 + gap, 64 * self.words)
        cdef i32 word, lost = 0
        cdef u64 bits = ALL << (low & 63)
        for word in range(low >> 6, (high >> 6) + 1):
            if word == high >> 6:
                bits &= ALL >> (63 - (high & 63))
            if count and word:
                lost += count_bits(bits & ~self.blocked[word, cell])
            self.blocked[word, cell] |= bits
            bits = ALL
        return lost

    cdef inline i32 lowest_free(self, i32 cell) noexcept nogil:
        cdef i32 word = self.cursor[cell]
        while word < self.words and self.blocked[word, cell] == ALL:
            word += 1
        self.cursor[cell] = word
        return -1 if word == self.words else 64 * word - 64 + lowest_bit(~self.blocked[word, cell])

    cdef i32 serve(self, i32 cell) noexcept nogil:
        cdef i32 arc, channel = self.lowest_free(cell)
        if channel >= 0:
            self.block(cell, channel, self.network.own_gap[cell], False)
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.block(self.network.heads[arc], channel, self.network.gaps[arc], False)
        return channel


cdef object dense_masks(Network network, i32 stride):
    """For each pair of cells, the bits that a channel at bit 32 blocks."""
    gaps = np.zeros((network.cells, stride), np.uint64)
    cells = np.arange(network.cells)
    gaps[np.repeat(cells, np.diff(network.starts)), network.heads] = network.gaps
    gaps[cells, cells] = network.own_gap
    one = np.uint64(1)
    return np.where(gaps > 0, ((one << (2 * gaps - one)) - one) << (33 - gaps), np.uint64(0))


def assign_greedy(Network network not None, orders, Deadline deadline=None):
    """One plan for each row of `orders`, which lists transmitters.

    A transmitter that finds no channel, or whose turn the deadline cuts off, gets -1.
    """
    cdef const i32[:, ::1] rows = integers(
        orders, "orders", (None, None), 0, network.transmitters - 1, copy=False
    )
    plans = np.full((rows.shape[0], network.transmitters), -1, np.int32)
    if rows.shape[1] == 0:
        return plans
    cdef i32[:, ::1] out = plans
    cdef Board board = Board(network)
    cdef bint dense = (
        rows.shape[0] > 1 and network.widest <= 32 and network.cells <= 1024
        and network.cells * (network.cells - 16) <= 8 * <i64>network.heads.shape[0]
    )
    cdef u64[:, ::1] masks = dense_masks(network, board.stride) if dense else None
    cdef Py_ssize_t row, step
    cdef i32 transmitter
    with nogil:
        for row in range(rows.shape[0]):
            if row and expired(deadline):
                break
            board.clear()
            if dense:
                loops().assign_dense(
                    &rows[row, 0], rows.shape[1], &network.cell_of[0], &masks[0, 0], board.stride,
                    &board.blocked[0, 0], board.words, &board.cursor[0], &out[row, 0],
                )
                continue
            for step in range(rows.shape[1]):
                if step & 2047 == 2047 and expired(deadline):
                    break
                transmitter = rows[row, step]
                out[row, transmitter] = board.serve(network.cell_of[transmitter])
    return plans


def assign_by_saturation(Network network not None, priority, Deadline deadline=None):
    """DSATUR: serve next the cell with the most blocked channels; `priority` breaks ties."""
    ranks = integers(priority, "priority", (network.cells,))
    plan = np.full(network.transmitters, -1, np.int32)
    if network.transmitters == 0:
        return plan
    cdef i32[::1] out = plan, following = np.array(network.first)
    closed = network.channels - np.sum(network.masks, axis=1)[network.mask_of]
    cdef double[::1] keys = closed + ranks / (ranks.max() + 1.0)
    storage = np.empty((2, network.cells), np.int32)
    cdef IndexSet heap = index_set(storage)
    cdef Board board = Board(network)
    cdef i32 cell, other, arc, channel, step
    with nogil:
        board.clear()
        for cell in range(network.cells):
            if following[cell] < network.first[cell + 1]:
                heap_raise(&heap, &keys[0], cell)
        for step in range(network.transmitters):
            if step & 2047 == 2047 and expired(deadline):
                break
            cell = heap_pop(&heap, &keys[0])
            channel = out[following[cell]] = board.lowest_free(cell)
            following[cell] += 1
            if channel >= 0:
                keys[cell] += board.block(cell, channel, network.own_gap[cell], True)
                for arc in range(network.starts[cell], network.starts[cell + 1]):
                    other = network.heads[arc]
                    if heap.places[other] >= 0:
                        keys[other] += board.block(other, channel, network.gaps[arc], True)
                        heap_raise(&heap, &keys[0], other)
            if following[cell] < network.first[cell + 1]:
                heap_raise(&heap, &keys[0], cell)
    return plan
