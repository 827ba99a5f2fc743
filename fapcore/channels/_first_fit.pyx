"""From an ordinal chromosome to its greedy plan and spans, in buffers that one thread reuses."""
cimport cython
from libc.string cimport memcpy, memset

from fapcore.channels._blocked_channels cimport BlockedChannels
from fapcore.base._types cimport i32
from fapcore.genetic._unranking cimport Decoder
from fapcore.base.deadline cimport Deadline
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport loops

from fapcore.base._arrays import INT32_MAX, integers, private_zeros


@cython.final
cdef class FirstFit:
    """The transmitters are split into consecutive partitions of these sizes, the clique first."""

    def __cinit__(self, Network network not None, sizes):
        sizes = integers(sizes, "sizes")
        if not 0 < network.transmitters == sizes.sum(dtype="i8"):
            raise ValueError("sizes must add up to the transmitters, of which there must be some")
        self.decoder, self.board = Decoder(sizes, True), BlockedChannels(network, True)
        self.order = private_zeros(network.transmitters)
        self.plan = private_zeros(network.transmitters)
        self.best_plan = private_zeros(network.transmitters)
        self.best_span = INT32_MAX

    cdef void score(self, const i32* genes, i32 number, Deadline deadline) noexcept nogil:
        """The first plan of least span is kept, with its `number`."""
        cdef i32 count = self.decoder.items
        self.decoder.decode(genes, &self.order[0])
        self.board.clear(self.top)
        memset(&self.plan[0], -1, count * sizeof(i32))
        self.board.assign(&self.order[0], count, &self.plan[0], deadline)
        self.measure()
        if self.span < self.best_span:
            self.best_span, self.best_number = self.span, number
            memcpy(&self.best_plan[0], &self.plan[0], count * sizeof(i32))

    cdef void measure(self) noexcept nogil:
        """A plan with transmitters left out counts as wider than the band, by their number."""
        cdef const i32* plan = &self.plan[0]
        cdef const i32* starts = &self.decoder.starts[0]
        cdef i32 turn, part, at, count = self.decoder.items
        cdef i32 lowest = min(plan[0], loops().minimum(plan, count & ~15)), top = -1, clique_top = -1
        for at in range(count & ~15, count):
            lowest = min(lowest, plan[at])
        for turn in range(self.decoder.parts):
            part = self.decoder.turns[turn]
            top = highest(plan + starts[part], starts[part + 1] - starts[part], top)
            if part == 0:  # the span when the clique is done covers those before it too
                clique_top = top
        self.top, self.span, self.clique_span = top, top - lowest, clique_top - lowest
        if lowest < 0:
            self.span = self.board.network.channels
            for at in range(count):
                self.span += plan[at] < 0


cdef inline i32 highest(const i32* channels, i32 count, i32 top) noexcept nogil:
    cdef i32 at
    for at in range(count):
        top = max(top, channels[at])
    return top
