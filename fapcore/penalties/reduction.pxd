cimport cython

from fapcore.base._containers cimport IndexSet
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.penalties.costs cimport CostNetwork


@cython.final
cdef class Reduction:
    cdef CostNetwork network
    cdef i32 variables, removed, edges, core_size
    cdef object first, second, storage
    cdef i64[::1] bias, weight  # by variable, and by edge
    cdef i32[::1] degree, first_half  # by variable; its half-edges form a linked list
    cdef i32[::1] next_half, end  # by half-edge, 2e and 2e + 1; a dead edge has weight 0
    cdef i32[::1] members  # of the core
    cdef u8[::1] alive, taken, trial
    cdef i64[::1] field, tabu
    cdef i64[:, ::1] undo  # variable, bias, then two of (neighbour, coupling)
    cdef IndexSet waiting

    cdef void load(self, const i32* one, const i32* other, i64 cap) noexcept nogil
    cdef i32 build(self, CostNetwork network, const i32* one, const i32* other, i64 cap) noexcept nogil
    cdef void connect(self, i32 edge, i32 one, i32 other, i64 coupling) noexcept nogil
    cdef void disconnect(self, i32 edge) noexcept nogil
    cdef void reduce(self) noexcept nogil
    cdef i64* retire(self, i32 variable, i64 bias) noexcept nogil
    cdef void fix(self, i32 variable, bint value) noexcept nogil
    cdef bint eliminate(self, i32 variable, i32 spare) noexcept nogil
    cdef void search(self, u64* state, i32 effort) noexcept nogil
    cdef void restore(self) noexcept nogil
