cimport cython

from fapcore.base._bits cimport lowest_bit
from fapcore.base._types cimport i32, i64, u64


@cython.final
cdef class SubsetSystem:
    cdef readonly i32 nodes, edges, subsets
    cdef i32 words  # of a set of nodes
    cdef i32[:, ::1] ends
    cdef double[::1] cost
    cdef i32[:, ::1] edge_at  # by pair of nodes, or -1
    cdef u64[:, ::1] members  # by subset
    cdef u64[:, ::1] holders  # by node, the subsets that hold it
    cdef i32[::1] starts, listing  # the same as lists


@cython.final
cdef class _Graph:
    cdef SubsetSystem system
    cdef i32[::1] present
    cdef double cost
    cdef i32 size
    cdef u64[:, ::1] adjacent  # by node
    cdef u64[:, ::1] origins, held, reached_in  # by block of subsets: the words of each node
    cdef u64[::1] reached, waiting
    cdef u64[::1] doubtful  # the subsets that may not be connected
    cdef i32[::1] by_size, turns  # of subsets
    cdef bint is_sorted, is_shuffled  # the order of repair

    cdef void join(self, i32 count) noexcept nogil
    cdef void restart(self, i32 count) noexcept nogil
    cdef void load(self, const i32* genes) noexcept nogil
    cdef void doubt_all(self) noexcept nogil
    cdef void doubt(self, i32 edge) noexcept nogil
    cdef void sweep(self) noexcept nogil
    cdef i32 list_turns(self, u64* state) noexcept nogil
    cdef i32 count_split(self) noexcept nogil
    cdef bint repair(self, u64* state) noexcept nogil
    cdef bint reach(self, i32 subset, i32 start) noexcept nogil
    cdef bint connect(self, i32 subset, u64* state) noexcept nogil
    cdef i32 any_way_out(self, const i32* nodes, i32 size, u64* state) noexcept nogil


cdef inline bint closure(
    const u64* adjacent, const u64* within, i32 words, i32 start, u64* reached, u64* waiting
) noexcept nogil:
    """Collect the nodes that the start reaches within a set. True if that is the whole set."""
    cdef i32 word, node, at = start >> 6
    cdef u64 fresh, lacking = 0, pending
    if words == 1:
        fresh = pending = (<u64>1) << start
        while pending and fresh != within[0]:
            lacking = adjacent[lowest_bit(pending)] & within[0] & ~fresh
            fresh, pending = fresh | lacking, (pending & (pending - 1)) | lacking
        reached[0] = fresh
        return fresh == within[0]
    for word in range(words):
        reached[word] = waiting[word] = 0
    reached[at] = waiting[at] = (<u64>1) << (start & 63)
    while True:
        node = 64 * at + lowest_bit(waiting[at])
        waiting[at] &= waiting[at] - 1
        at, lacking = -1, 0
        for word in range(words):
            fresh = adjacent[<i64>node * words + word] & within[word] & ~reached[word]
            reached[word] |= fresh
            waiting[word] |= fresh
            lacking |= within[word] & ~reached[word]
            at = word if waiting[word] else at
        if not lacking or at < 0:
            return not lacking
