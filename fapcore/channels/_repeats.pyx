"""Moves the channels that a cell holds twice to where they make the fewest conflicts."""
import numpy as np

from libc.stdlib cimport abs
from libc.string cimport memset

from fapcore.base._types cimport i32, i64, u8
from fapcore.channels.network cimport Network

from fapcore.base._arrays import integers

cdef enum:
    TAKEN = -1


cdef inline void block(i32* steps, i32 channels, i32 at, i32 gap) noexcept nogil:
    steps[max(at - gap + 1, 0)] += 1
    steps[min(at + gap, channels)] -= 1


cdef void price(
    Network network, const i32* plan, i32 mover, i32 first, i32 end, i32* counts
) noexcept nogil:
    """The mover's conflicts on each channel, with all transmitters but first .. end - 1."""
    cdef i32 arc, other, channel, group = network.cell_of[mover], channels = network.channels
    memset(counts, 0, (channels + 1) * sizeof(i32))
    for other in range(network.first[group], network.first[group + 1]):
        if not first <= other < end:
            block(counts, channels, plan[other], network.own_gap[group])
    for arc in range(network.starts[group], network.starts[group + 1]):
        for other in range(network.first[network.heads[arc]], network.first[network.heads[arc] + 1]):
            if not first <= other < end:
                block(counts, channels, plan[other], network.gaps[arc])
    for channel in range(1, channels):
        counts[channel] += counts[channel - 1]


def conflicts_outside(Network network not None, plan, i32 first, i32 end):
    """For the transmitters first .. end - 1, each channel's conflicts with all the others."""
    if not 0 <= first < end <= network.transmitters:
        raise ValueError(f"{first}..{end - 1} is no range of transmitters")
    cdef i32[::1] channels = network.checked_plan(plan, 0)
    cdef i32[:, ::1] counts = np.empty((end - first, network.channels + 1), np.int32)
    cdef i32 mover
    with nogil:
        for mover in range(first, end):
            price(network, &channels[0], mover, first, end, &counts[mover - first, 0])
    return np.asarray(counts)[:, :network.channels]


def spread(Network network not None, plan, owners, movers):
    """Give each mover in turn the best channel that its owner lacks, of equals the nearest.

    An owner's transmitters stand side by side. Returns the plan, and the movers that found none.
    """
    cdef i32[::1] channels = np.array(network.checked_plan(plan, 0))
    cdef i32[::1] owner = integers(owners, "owners", (network.transmitters,))
    cdef i32[::1] queue = integers(movers, "movers", high=network.transmitters - 1)
    cdef i32[::1] counts = np.empty(network.channels + 1, np.int32)
    cdef u8[::1] stuck = np.zeros(queue.shape[0], np.uint8)
    cdef i32 turn, mover, other, channel, source, mask
    cdef i64 rank, best
    with nogil:
        for turn in range(queue.shape[0]):
            mover = other = queue[turn]
            price(network, &channels[0], mover, mover, mover + 1, &counts[0])
            while other > 0 and owner[other - 1] == owner[mover]:
                other -= 1
            while other < network.transmitters and owner[other] == owner[mover]:
                if other != mover:
                    counts[channels[other]] = TAKEN
                other += 1
            source, mask, best = channels[mover], network.mask_of[network.cell_of[mover]], -1
            for channel in range(network.channels):
                if network.masks[mask, channel] and counts[channel] != TAKEN:
                    rank = <i64>counts[channel] * network.channels + abs(channel - source)
                    if best < 0 or rank < best:
                        best, channels[mover] = rank, channel
            stuck[turn] = best < 0
    return np.asarray(channels), np.asarray(queue)[np.flatnonzero(stuck)]
