# The cheapest few places of a row that keep a gap between them.
from fapcore.base._types cimport i32, i64


cdef struct Offer:  # a place costs the sum of its entries in `row` and `extra`
    const i32* row
    const i32* extra
    const i32* places  # ascending
    i32 count


cdef struct Scratch:
    i32* costs
    i32* earlier  # by offered place: how many lie at least the gap before it
    i64* sums  # row k, entry i: the least cost of k among the first i places; row 0 is zeros
    i64 stride


cdef inline i32 cost_of(Offer offer, i32 at) noexcept nogil:
    return offer.row[offer.places[at]] + offer.extra[offer.places[at]]


cdef inline i32 cheapest_place(Offer offer) noexcept nogil:
    cdef i64 least = 1LL << 61
    cdef i32 at
    for at in range(offer.count):
        least = min(least, <i64>cost_of(offer, at) * (1LL << 30) + at)
    return offer.places[least & ((1 << 30) - 1)]


cdef inline bint cheapest_spaced(
    Offer offer, i32 wanted, i32 gap, Scratch scratch, i32* chosen
) noexcept nogil:
    """Leaves them in `chosen`, ascending. False if so many do not fit."""
    cdef i32 rank, at, fitting = 0, count = offer.count
    cdef const i64* fewer
    cdef i64* sums
    cdef i64 least = 1LL << 61
    for at in range(count):
        while offer.places[fitting] <= offer.places[at] - gap:
            fitting += 1
        scratch.earlier[at], scratch.costs[at] = fitting, cost_of(offer, at)
    for rank in range(1, wanted + 1):
        sums = scratch.sums + rank * scratch.stride
        fewer = sums - scratch.stride
        least = sums[0] = 1LL << 61
        for at in range(count):
            least = sums[at + 1] = min(least, fewer[scratch.earlier[at]] + scratch.costs[at])
    if least >= 1LL << 60:
        return False
    for rank in range(wanted, 0, -1):
        sums = scratch.sums + rank * scratch.stride
        while sums[count - 1] == sums[count]:
            count -= 1
        chosen[rank - 1], count = offer.places[count - 1], scratch.earlier[count - 1]
    return True
