"""Tabu search for graph colouring with counts of 16 bits, which is the faster on dense graphs."""
from libc.stdint cimport int16_t

ctypedef int16_t Count
COUNT_TYPE = "int16"

cdef enum:
    BARRED = 1 << 14

include "_tabu_search.pxi"


cdef class ColourTabu(_TabuSearch):
    """For degrees up to MAX_DEGREE."""
