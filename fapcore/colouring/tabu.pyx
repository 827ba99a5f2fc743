"""Graph colouring: tabu search, and the greedy partition crossover of Galinier and Hao."""
from libc.stdint cimport int32_t

ctypedef int32_t Count
COUNT_TYPE = "int32"

cdef enum:
    BARRED = 1 << 29

include "_tabu_search.pxi"


cdef class TabuColouring(_TabuSearch):
    """Minimises the edges within a colour, by tabu search."""


def cross_partitions(first, second, i32 colours, u64 seed):
    """The parents take turns to pass on their largest class; nodes left over get a random colour."""
    within(colours, "colours", 1, 2**20)
    one = integers(first, "first", high=colours - 1)
    both = np.stack((one, integers(second, "second", one.shape, high=colours - 1)))
    cdef i32[:, ::1] parents = both
    cdef i64[:, ::1] sizes = np.stack([np.bincount(parent, minlength=colours) for parent in both])
    child = np.full(len(one), -1, np.int32)
    cdef i32[::1] out = child
    cdef i32 colour, side, largest, step, node, offset
    with nogil:
        for colour in range(colours):
            side = colour & 1
            largest = offset = below(&seed, colours)
            for step in range(colours):
                if sizes[side, (offset + step) % colours] > sizes[side, largest]:
                    largest = (offset + step) % colours
            for node in range(out.shape[0]):
                if out[node] < 0 and parents[side, node] == largest:
                    out[node] = colour
                    sizes[0, parents[0, node]] -= 1
                    sizes[1, parents[1, node]] -= 1
        for node in range(out.shape[0]):
            if out[node] < 0:
                out[node] = below(&seed, colours)
    return child
