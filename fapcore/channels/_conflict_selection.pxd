# Selection for Hao and Dorne's population. A member is a row's number, so a copy costs nothing
# until one of those that share the row changes.
from fapcore.base._random cimport next_word, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.genetic._selection cimport pointers_within


cdef struct Members:
    i32 size, unused
    i32* row_of  # by member
    i32* users  # by row
    i32* free  # the unused rows
    double* costs  # by member
    double* shares  # the rest is scratch, with one entry more than there are members
    i32* donors
    i32* losers


cdef inline void share(Members* it, i32 source, i32 target) noexcept nogil:
    cdef i32 old = it.row_of[target], new = it.row_of[source]
    it.users[new] += 1
    it.users[old] -= 1
    it.free[it.unused] = old
    it.unused += it.users[old] == 0
    it.row_of[target], it.costs[target] = new, it.costs[source]


cdef inline i32 unshare(Members* it, i32 member) noexcept nogil:
    """The member's own row. If that is a new one, the caller has to fill it."""
    if it.users[it.row_of[member]] > 1:
        it.users[it.row_of[member]] -= 1
        it.unused -= 1
        it.row_of[member] = it.free[it.unused]
        it.users[it.row_of[member]] = 1
    return it.row_of[member]


cdef inline void replace_worst(Members* it) noexcept nogil:
    cdef i32 member, best = 0, worst = 0
    cdef double lowest = it.costs[0], highest = it.costs[0]
    for member in range(1, it.size):
        if it.costs[member] < lowest:
            best, lowest = member, it.costs[member]
        if it.costs[member] > highest:
            worst, highest = member, it.costs[member]
    share(it, best, worst)


cdef inline double highest_cost(const double* costs, i32 size) noexcept nogil:
    """From both ends at once, as each comparison waits for the one before."""
    cdef i32 member
    cdef double front = 0, back = 0
    for member in range((size + 1) // 2):
        front, back = max(front, costs[member]), max(back, costs[size - 1 - member])
    return max(front, back)


cdef inline void sample(Members* it, bint windowed, double unit, u64* state) noexcept nogil:
    """Stochastic universal sampling in place: spare copies replace the members with none."""
    cdef i32 member, pointers, copies, spare, size = it.size
    cdef i32 passed = 0, spares = 0, lost = 0, donor = 0
    cdef const double* costs = it.costs
    cdef double* shares = it.shares
    cdef i32* donors = it.donors
    cdef i32* losers = it.losers
    cdef double total = 0, highest = highest_cost(costs, size)
    for member in range(size):
        total += highest - costs[member] + unit if windowed else 1 / (unit + costs[member])
        shares[member] = total
    cdef double scale = size / total, start = uniform(state)
    for member in range(size):
        donors[member] = 0
    # Without branches, which chance would make unpredictable: a donor marks its first spare only.
    for member in range(size):
        pointers = pointers_within(shares[member] * scale + start, size, member == size - 1)
        copies, passed = pointers - passed, pointers
        donors[spares], losers[lost] = member, member
        lost += copies == 0
        spares += copies - (copies != 0)
    for spare in range(spares):
        donor = max(donor, donors[spare])
        share(it, donor, losers[spare])


cdef inline i32 draw_mutants(Members* it, u64 odds, u64* state) noexcept nogil:
    """List in `losers` the members that mutate, with two draws from each word and no branch."""
    cdef u64 word, own = state[0]  # a local one stays in a register
    cdef i32* listed = it.losers
    cdef i32 pair, count = 0, size = it.size
    for pair in range((size + 1) // 2):
        word, listed[count] = next_word(&own), 2 * pair
        count += (word >> 32) < odds
        listed[count] = 2 * pair + 1
        count += ((word & 0xFFFFFFFFULL) < odds) & (2 * pair + 1 < size)
    state[0] = own
    return count


cdef inline void sum_up(const Members* it, i64 evaluations, double* row) noexcept nogil:
    """The evaluations, the least cost and the mean. From both ends at once, as above."""
    cdef const double* costs = it.costs
    cdef i32 member, last = it.size - 1
    cdef double front = costs[it.size // 2], back = front, total = front if it.size & 1 else 0
    for member in range(it.size // 2):
        front, back = min(front, costs[member]), min(back, costs[last - member])
        total += costs[member] + costs[last - member]
    row[0], row[1] = evaluations, min(front, back)
    row[2] = max(total / it.size, row[1])
