cimport cython

from fapcore.base._types cimport i32, i64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._coder cimport Settled
from fapcore.penalties._roof_dual cimport Quadratic, RoofDual
from fapcore.penalties.reduction cimport Reduction


@cython.final
cdef class OptimalCrossover:
    cdef Reduction reduction
    cdef RoofDual search
    cdef i64[::1] linear, couplings
    cdef i32[::1] ends, place

    cdef Quadratic core(self) noexcept nogil
    cdef Settled cross(
        self, const i32* first, const i32* second, i64 cap, i32* child, Deadline deadline
    ) noexcept nogil
