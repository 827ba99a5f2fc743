# When the bars on a colouring's table end. For each move, `wheel` starts a list of entries, which
# goes on through `later` and ends with -1.
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u64

cdef enum:
    WHEEL = 4096  # moves: the longest tenure
    TENURE = 10  # the random part of it: more leaves a plateau sooner, but bars good moves


cdef inline i32 draw_tenure(u64* state, i32 troubled) noexcept nogil:
    return min(2 + below(state, TENURE) + 3 * troubled // 5, WHEEL - 1)


cdef inline void end_bar_at(i32* wheel, i32* later, i64 move, i32 entry) noexcept nogil:
    later[entry] = wheel[move & (WHEEL - 1)]
    wheel[move & (WHEEL - 1)] = entry


cdef inline void lift_bars(i32* wheel, const i32* later, i64 move, i32* table, i32 bar) noexcept nogil:
    cdef i32 entry = wheel[move & (WHEEL - 1)]
    wheel[move & (WHEEL - 1)] = -1
    while entry >= 0:
        table[entry] -= bar
        entry = later[entry]
