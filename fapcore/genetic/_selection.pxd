from fapcore.base._types cimport i32, u64


cdef enum Scheme:
    ROULETTE, SUS, TOURNAMENT, BEST, CHILDREN


cdef struct Selection:
    Scheme scheme
    double sigma  # a wheel's shares reach up to so many deviations above the mean; 0 for the worst
    i32 rivals  # in a tournament
    i32 parents  # the first rows, which children follow
    bint is_sorted  # the parents stand cheapest first
    bint children_win  # where they cost as much as a parent


cdef Scheme scheme_named(name) except *
cdef double sigma_ceiling(const double* costs, i32 size, double multiple) noexcept nogil
cdef void shares_below(double ceiling, const double* costs, i32 size, double* shares) noexcept nogil
cdef void spin(double* shares, i32 size, i32* picks, i32 count, u64* state) noexcept nogil
cdef void spin_pointers(const double* shares, i32 size, i32* picks, i32 count, u64* state) noexcept nogil
cdef void sort_rows(i32* rows, i32 count, const double* costs, i32* spare) noexcept nogil
cdef void choose(
    const Selection* how, const double* costs, i32 size, i32* picks, i32 count, double* shares,
    i32* spare, u64* state,
) noexcept nogil


cdef inline i32 pointers_within(double reach, i32 count, bint is_last) noexcept nogil:
    """In universal sampling, how many of the pointers a row's end has passed.

    `reach` is that end in pointers' distances, plus the spin's number from 0 to 1.
    """
    return <i32>reach if reach < count and not is_last else count
