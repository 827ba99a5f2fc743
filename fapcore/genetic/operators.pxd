from fapcore.base._types cimport i32, u64
from fapcore.genetic._genes cimport ONE_POINT, TWO_POINT, UNIFORM, Cut  # no-cython-lint


cdef void spin_evenly(
    const double* fitness, i32 size, i32* picks, i32 count, u64* state
) noexcept nogil
cdef void cross_pair(
    i32* first, i32* second, const i32* starts, i32 units, Cut cut, u64* state
) noexcept nogil
