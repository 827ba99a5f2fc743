cimport cython

from fapcore.base._types cimport i32, i64
from fapcore.penalties.costs cimport CostNetwork

cdef enum:
    CHUNK = 4  # entries that are added at once


cdef struct Arc:
    i32 at, width  # its entries; a band has one row of them, and a table one for each tail slot
    i32 low  # of a band: the head's slot less the tail's, at the first entry
    i32 lows  # of a table: where its rows' first head slots are listed; -1 for a band


@cython.final
cdef class SparseCosts:
    cdef readonly bint complete
    cdef readonly i32 banded_arcs, reach
    cdef readonly object slots, lengths
    cdef CostNetwork network
    cdef i32[::1] slot, length, lows
    cdef i64[::1] entries, block, diagonal
    cdef i32[:, ::1] arc_data
    cdef Arc* arcs
    cdef i64 origin, step, used, lows_used

    cdef choose_axis(self, positions)
    cdef bint on_axis(self, i32 variable, i64 start) noexcept nogil
    cdef bint read_rules(self, i32 tail, i32 arc) noexcept nogil
    cdef void read_block(self, i32 tail, i32 arc) noexcept nogil
    cdef bint read_diagonals(self, i32 tail, i32 head) noexcept nogil
    cdef void keep_band(self, i32 tail, i32 arc) noexcept nogil
    cdef void keep_table(self, i32 tail, i32 arc) noexcept nogil
