"""From an ordinal chromosome to its greedy plan and spans, in buffers that one thread reuses."""
import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from fapcore._bits cimport lowest_bit
from fapcore._types cimport i32, i64, u64
from fapcore.deadline cimport Deadline, expired
from fapcore.network cimport Network
from fapcore.vector cimport loops

from fapcore._arrays import INT32_MAX, aligned_zeros, integers, offsets, pack

cdef u64 ALL = ~(<u64>0)


cdef void unrank(const i32* ranks, i32 count, i32 first, i32* out, i32* tree) noexcept nogil:
    cdef i64 size = 1, node, step
    cdef i32 place, rank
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


cdef object dense_masks(Network network, i32 stride):
    """For each pair of cells, the bits that a channel at bit 32 blocks."""
    gaps = np.zeros((network.cells, stride), np.uint64)
    cells = np.arange(network.cells)
    gaps[np.repeat(cells, np.diff(network.starts)), network.heads] = network.gaps
    gaps[cells, cells] = network.own_gap
    one = np.uint64(1)
    masks = aligned_zeros(gaps.size, np.uint64).reshape(gaps.shape)
    masks[:] = np.where(gaps > 0, ((one << (2 * gaps - one)) - one) << (33 - gaps), np.uint64(0))
    return masks


cdef object private_zeros(i64 count):
    """Zeros on cache lines of their own, which no other thread writes to."""
    return aligned_zeros(count + 16, np.int32)[:count]


@cython.final
cdef class FirstFit:
    """The transmitters are split into consecutive partitions of these sizes, the clique first."""

    def __cinit__(self, Network network not None, sizes):
        self.network = network
        self.starts = offsets(integers(sizes, "sizes"))
        self.parts = self.starts.shape[0] - 1
        if not 0 < network.transmitters == self.starts[self.parts]:
            raise ValueError("sizes must add up to the transmitters, of which there must be some")
        self.forbidden = np.ascontiguousarray(~pack(np.asarray(network.masks)).T)
        self.words, self.stride = self.forbidden.shape[0] + 1, (network.cells + 7) & ~7
        self.soiled = self.words
        self.blocked = aligned_zeros((self.words + 1) * <i64>self.stride, np.uint64)
        self.dense = (
            network.widest <= 32 and network.cells <= 1024
            and network.cells * (network.cells - 16) <= 8 * <i64>network.heads.shape[0]
        )
        self.masks = dense_masks(network, self.stride) if self.dense else None
        self.cursor, self.turns = private_zeros(self.stride), private_zeros(self.parts)
        self.tree = private_zeros(2 * <i64>max(network.transmitters, self.parts))
        self.order = private_zeros(network.transmitters)
        self.plan = private_zeros(network.transmitters)
        self.best_plan = private_zeros(network.transmitters)
        self.best_span = INT32_MAX

    cdef void score(self, const i32* genes, Deadline deadline) noexcept nogil:
        cdef i32 count = self.network.transmitters
        self.decode(genes)
        self.clear()
        memset(&self.plan[0], -1, count * sizeof(i32))
        if self.dense:
            loops().assign_dense(
                &self.order[0], count, &self.network.cell_of[0], &self.masks[0, 0], self.stride,
                &self.blocked[0], self.words, &self.cursor[0], &self.plan[0],
            )
        else:
            self.assign_sparse(deadline)
        self.measure()
        if self.span < self.best_span:
            self.best_span = self.span
            memcpy(&self.best_plan[0], &self.plan[0], count * sizeof(i32))

    cdef void decode(self, const i32* genes) noexcept nogil:
        cdef i32 turn, first, size, filled = 0
        unrank(genes, self.parts, 0, &self.turns[0], &self.tree[0])
        for turn in range(self.parts):
            first = self.starts[self.turns[turn]]
            size = self.starts[self.turns[turn] + 1] - first
            if size:
                unrank(genes + self.parts + first, size, first, &self.order[filled], &self.tree[0])
            filled += size

    cdef void clear(self) noexcept nogil:
        """Only the words that the last plan reached need it."""
        cdef i32 word, cell, cells = self.network.cells
        cdef u64* row
        for word in range(1, self.soiled):
            row = &self.blocked[<i64>word * self.stride]
            if self.network.unrestricted and word < self.words - 1:
                memset(row, 0, cells * sizeof(u64))
                continue
            for cell in range(cells):
                row[cell] = self.forbidden[word - 1, self.network.mask_of[cell]]
        for cell in range(cells):
            self.cursor[cell] = 1

    cdef void assign_sparse(self, Deadline deadline) noexcept nogil:
        cdef i32 step, cell, arc, channel
        cdef i64 word
        for step in range(self.network.transmitters):
            if step & 2047 == 2047 and expired(deadline):
                return
            cell = self.network.cell_of[self.order[step]]
            word = self.cursor[cell]
            while word < self.words and self.blocked[word * self.stride + cell] == ALL:
                word += 1
            self.cursor[cell] = <i32>word
            if word == self.words:
                continue
            channel = 64 * <i32>word - 64 + lowest_bit(~self.blocked[word * self.stride + cell])
            self.plan[self.order[step]] = channel
            self.block(cell, channel, self.network.own_gap[cell])
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.block(self.network.heads[arc], channel, self.network.gaps[arc])

    cdef void block(self, i32 cell, i32 channel, i32 gap) noexcept nogil:
        cdef i32 low = max(channel + 65 - gap, 0), high = min(channel + 63 + gap, 64 * self.words)
        cdef i64 word
        cdef u64 bits = ALL << (low & 63)
        for word in range(low >> 6, high >> 6):
            self.blocked[word * self.stride + cell] |= bits
            bits = ALL
        self.blocked[<i64>(high >> 6) * self.stride + cell] |= bits & (ALL >> (63 - (high & 63)))

    cdef void measure(self) noexcept nogil:
        """A plan with transmitters left out counts as wider than the band, by their number."""
        cdef const i32* plan = &self.plan[0]
        cdef i32 turn, part, at, count = self.network.transmitters
        cdef i32 lowest = min(plan[0], loops().minimum(plan, count & ~15)), top = -1, clique_top = -1
        for at in range(count & ~15, count):
            lowest = min(lowest, plan[at])
        for turn in range(self.parts):
            part = self.turns[turn]
            top = highest(plan + self.starts[part], self.starts[part + 1] - self.starts[part], top)
            if part == 0:  # the span when the clique is done covers those before it too
                clique_top = top
        self.soiled = min(((top + 64 + self.network.widest) >> 6) + 1, self.words)
        self.span, self.clique_span = top - lowest, clique_top - lowest
        if lowest < 0:
            self.span = self.network.channels
            for at in range(count):
                self.span += plan[at] < 0


cdef inline i32 highest(const i32* channels, i32 count, i32 top) noexcept nogil:
    cdef i32 at
    for at in range(count):
        top = max(top, channels[at])
    return top
