"""Sequential assignment: each transmitter in turn takes the lowest channel that breaks nothing."""
import numpy as np

from fapcore.channels._blocked_channels cimport BlockedChannels, block, lowest_free
from fapcore.base._containers cimport IndexSet, heap_pop, heap_raise, index_set
from fapcore.base._types cimport i32
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.network cimport Network

from fapcore.base._arrays import integers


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
    cdef BlockedChannels board = BlockedChannels(network, rows.shape[0] > 1)
    cdef Py_ssize_t row = 0
    cdef i32 turn, count
    with nogil:
        while row < rows.shape[0] and not (row and expired(deadline)):
            count = board.boards if row + board.boards <= rows.shape[0] else 1
            for turn in range(count if row else 0):
                board.clear(turn, network.channels, 0)
            board.assign_rows(&rows[row, 0], count, rows.shape[1], &out[row, 0], deadline)
            row += count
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
    cdef BlockedChannels board = BlockedChannels(network, False)
    cdef i32 cell, other, arc, channel, step
    with nogil:
        for cell in range(network.cells):
            if following[cell] < network.first[cell + 1]:
                heap_raise(&heap, &keys[0], cell)
        for step in range(network.transmitters):
            if step & 2047 == 2047 and expired(deadline):
                break
            cell = heap_pop(&heap, &keys[0])
            channel = out[following[cell]] = lowest_free(board, cell)
            following[cell] += 1
            if channel >= 0:
                keys[cell] += block(board, cell, channel, network.own_gap[cell], True)
                for arc in range(network.starts[cell], network.starts[cell + 1]):
                    other = network.heads[arc]
                    if heap.places[other] >= 0:
                        keys[other] += block(board, other, channel, network.gaps[arc], True)
                        heap_raise(&heap, &keys[0], other)
            if following[cell] < network.first[cell + 1]:
                heap_raise(&heap, &keys[0], cell)
    return plan
