"""Chooses rows by their costs, as parents or as survivors. All genetic algorithms run this."""
import numpy as np

from libc.math cimport sqrt
from libc.string cimport memcpy

from fapcore.base._random cimport below, shuffle, uniform
from fapcore.base._types cimport i32, u64

from fapcore.base._arrays import INT32_MAX, reals, within

SCHEMES = ("roulette", "sus", "tournament", "best", "children")


cdef Scheme scheme_named(name) except *:
    if name not in SCHEMES:
        raise ValueError(f"the scheme must be one of {', '.join(SCHEMES)}, not {name!r}")
    return <Scheme><int>SCHEMES.index(name)


cdef double sigma_ceiling(const double* costs, i32 size, double multiple) noexcept nogil:
    cdef double mean = 0, squares = 0
    cdef i32 row
    for row in range(size):
        mean += costs[row]
    mean /= size
    for row in range(size):
        squares += (costs[row] - mean) * (costs[row] - mean)
    return mean + multiple * sqrt(squares / size)


cdef void shares_below(double ceiling, const double* costs, i32 size, double* shares) noexcept nogil:
    cdef i32 row
    for row in range(size):
        shares[row] = max(ceiling - costs[row], 0.0)


cdef void fill_wheel(const double* costs, i32 size, double sigma, double* shares) noexcept nogil:
    """Where no row is below the ceiling, all get the same share."""
    cdef double least = costs[0], ceiling = costs[0]
    cdef i32 row
    for row in range(size):
        least, ceiling = min(least, costs[row]), max(ceiling, costs[row])
    if sigma:
        ceiling = sigma_ceiling(costs, size, sigma)
    if 0 < ceiling - least < 1e290:
        shares_below(ceiling, costs, size, shares)
    else:
        for row in range(size):
            shares[row] = 1


cdef void spin(double* shares, i32 size, i32* picks, i32 count, u64* state) noexcept nogil:
    """Roulette. It turns the shares into their running sums."""
    cdef i32 row, pick, span
    cdef double point, total = 0
    cdef u64 own = state[0]
    for row in range(size):
        total += shares[row]
        shares[row] = total
    for pick in range(count):
        point, row, span = uniform(&own) * total, 0, size
        while span > 1:
            row += (span >> 1) & -<i32>(shares[row + (span >> 1) - 1] <= point)
            span -= span >> 1
        picks[pick] = row
    state[0] = own


cdef void spin_pointers(const double* shares, i32 size, i32* picks, i32 count, u64* state) noexcept nogil:
    """Baker's stochastic universal sampling, in random order."""
    cdef double total = 0, reached = 0, start = uniform(state)
    cdef i32 row, pick = 0
    for row in range(size):
        total += shares[row]
    for row in range(size):
        reached += shares[row]
        while pick < pointers_within(reached / total * count + start, count, row == size - 1):
            picks[pick] = row
            pick += 1
    shuffle(state, picks, count)


cdef void hold_tournaments(
    const double* costs, i32 size, i32 rivals, i32* picks, i32 count, u64* state
) noexcept nogil:
    cdef i32 pick, winner, rival
    for pick in range(count):
        winner = below(state, size)
        for _ in range(rivals - 1):
            rival = below(state, size)
            winner = rival if costs[rival] < costs[winner] else winner
        picks[pick] = winner


cdef inline void merge(
    const i32* one, i32 ones, const i32* other, i32 others, const double* costs, i32* out
) noexcept nogil:
    """Cheapest first, and the first list wins ties. `out` may end where the second list does."""
    cdef i32 left = 0, right = 0, mine, theirs
    cdef bint overtakes
    while left < ones and right < others:
        mine, theirs = one[left], other[right]
        overtakes = costs[theirs] < costs[mine]
        out[left + right] = theirs if overtakes else mine
        left, right = left + 1 - overtakes, right + overtakes
    memcpy(out + left + right, one + left, (ones - left) * sizeof(i32))
    if out + ones != other:
        memcpy(out + ones + right, other + right, (others - right) * sizeof(i32))


cdef void sort_rows(i32* rows, i32 count, const double* costs, i32* spare) noexcept nogil:
    """Stable, cheapest first. `spare` has room for as many rows."""
    cdef i32 half = count >> 1
    if count > 1:
        sort_rows(rows, half, costs, spare)
        sort_rows(rows + half, count - half, costs, spare)
        memcpy(spare, rows, half * sizeof(i32))
        merge(spare, half, rows + half, count - half, costs, rows)


cdef void take_cheapest(
    const Selection* how, const double* costs, i32 size, i32* picks, i32 count, i32* spare
) noexcept nogil:
    """Cheapest first, or the children before the parents. More picks than rows go round again."""
    cdef i32 row, children = 0, parents = how.parents
    cdef i32* ranked = spare + size
    cdef bint has_bar = how.scheme == BEST and how.is_sorted and 0 < count <= parents
    cdef double bar = costs[count - 1] if has_bar else 0
    for row in range(parents):
        spare[row] = row
    for row in range(parents, size):  # a child above the bar cannot stay, and needs no sorting
        spare[parents + children] = row
        children += not has_bar or costs[row] <= bar
    if not how.is_sorted:
        sort_rows(spare, parents, costs, ranked)
    sort_rows(spare + parents, children, costs, ranked)
    if how.scheme == CHILDREN:
        memcpy(ranked, spare + parents, children * sizeof(i32))
        memcpy(ranked + children, spare, parents * sizeof(i32))
    elif how.children_win:
        merge(spare + parents, children, spare, parents, costs, ranked)
    else:
        merge(spare, parents, spare + parents, children, costs, ranked)
    for row in range(count):
        picks[row] = ranked[row] if row < size else picks[row - size]


cdef void choose(
    const Selection* how, const double* costs, i32 size, i32* picks, i32 count, double* shares,
    i32* spare, u64* state,
) noexcept nogil:
    """`shares` has room for `size` rows, and `spare` for twice as many."""
    if how.scheme == TOURNAMENT:
        hold_tournaments(costs, size, how.rivals, picks, count, state)
    elif how.scheme == BEST or how.scheme == CHILDREN:
        take_cheapest(how, costs, size, picks, count, spare)
    else:
        fill_wheel(costs, size, how.sigma, shares)
        if how.scheme == ROULETTE:
            spin(shares, size, picks, count, state)
        else:
            spin_pointers(shares, size, picks, count, state)


def select(scheme, costs, i32 count, u64 seed, double sigma=0, i32 rivals=2, i32 parents=0):
    """`count` rows. For "best" and "children", the first `parents` rows lose ties."""
    cdef const double[::1] prices = reals(costs, "costs")
    cdef i32 size = prices.shape[0]
    within(size, "the number of costs", 1, INT32_MAX // 2)
    within(sigma, "sigma", 0, 1e6)
    within(rivals, "rivals", 1, 1e6)
    within(parents, "parents", 0, size)
    cdef Selection how = Selection(scheme_named(scheme), sigma, rivals, parents, False, True)
    picks = np.empty(count, np.int32)
    cdef i32[::1] out = picks, spare = np.empty(2 * size, np.int32)
    cdef double[::1] shares = np.empty(size)
    if count:
        with nogil:
            choose(&how, &prices[0], size, &out[0], count, &shares[0], &spare[0], &seed)
    return picks
