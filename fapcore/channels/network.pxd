cimport cython

from fapcore.base._types cimport i32, u8


@cython.final
cdef class Network:
    cdef readonly i32 cells, transmitters
    cdef readonly i32 channels  # plans use 0 .. channels - 1
    cdef readonly i32 widest  # the largest separation
    cdef i32[::1] first  # cell c owns transmitters first[c] .. first[c + 1] - 1
    cdef i32[::1] cell_of  # by transmitter
    cdef i32[::1] own_gap  # the separation within each cell, at least 1
    cdef i32[::1] starts  # cell c owns arcs starts[c] .. starts[c + 1] - 1
    cdef i32[::1] heads, gaps  # by arc: the other cell, and the separation from it
    cdef i32[::1] mask_of  # each cell's row in masks
    cdef u8[:, ::1] masks  # which channels are allowed
    cdef bint unrestricted  # every channel is allowed everywhere

    cdef object checked_plan(self, plan, i32 low=*)
    cdef int check_window(self, i32 low, i32 high) except -1
