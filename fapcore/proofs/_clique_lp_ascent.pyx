"""Proximal ascent on the dual of a covering LP. It nears the optimum long before the simplex."""
import numpy as np

from libc.math cimport INFINITY, fabs

from fapcore.base._types cimport i32

from fapcore.base._arrays import integers, offsets, reals, within

cdef i32 MOST_TRIALS = 16  # of Newton's method, for one row
cdef double TOLERANCE = 2e-3  # on a row's sum


cdef struct Entry:
    double level  # the column's value as a part of its upper bound, before it is clipped to 0..1
    double slope  # of the level, by the row's dual
    double amount  # what the row gets at level 1


cdef double next_ramp(const Entry* row, i32 size, double shift, bint rising) noexcept nogil:
    """Where the row's sum is flat: the nearest shift that puts another column halfway."""
    cdef double nearest = INFINITY, distance
    cdef i32 at
    for at in range(size):
        distance = (0.5 - row[at].level) / row[at].slope - shift
        if (distance > 0) == rising:
            nearest = min(nearest, fabs(distance))
    return shift + nearest if rising else shift - nearest


cdef double best_shift(const Entry* row, i32 size, double least, double dual) noexcept nogil:
    """The change of the dual at which the row just holds, or else a safe part of it."""
    cdef double shift = 0, low = -INFINITY, high = INFINITY, lack, slope, level
    cdef i32 at
    for _ in range(MOST_TRIALS):
        lack, slope = least, 0
        for at in range(size):
            level = row[at].level + shift * row[at].slope
            if level >= 1:
                lack -= row[at].amount
            elif level > 0:
                lack -= row[at].amount * level
                slope += row[at].amount * row[at].slope
        if fabs(lack) < TOLERANCE or (lack < 0 and shift == -dual):
            return shift
        if lack > 0:
            low = shift
        else:
            high = shift
        shift = shift + lack / slope if slope > 0 else next_ramp(row, size, shift, lack > 0)
        shift = max(shift, -dual)
        if shift == INFINITY:  # the row cannot hold
            break
        if not low < shift < high:
            if high == INFINITY:
                break
            shift = (max(low, -dual) + high) / 2
    return low if low >= 0 else high


def ascend(sizes, columns, weights, least, prices, upper, centre, duals, double stride, i32 sweeps):
    """Move toward the least prices * x with rows * x >= least and 0 <= x <= upper.

    `centre` is the last x as a part of `upper`. Each sweep sets every dual in turn to its best,
    with x held near the centre, and more loosely at a longer `stride`. Returns the new centre and
    duals. They only guide: a bound must be worked out from the duals afresh.
    """
    within(stride, "stride", 1e-6, 1e6)
    within(sweeps, "sweeps", 0, 2**30)
    lengths, costs = integers(sizes, "sizes"), reals(prices, "prices", (None,), 1e-30, 1e30)
    cdef i32[::1] starts = offsets(lengths)
    cdef i32 rows = len(lengths), count = len(costs), row, at, size
    shape = (starts[rows],)
    cdef const i32[::1] column = integers(columns, "columns", shape, 0, count - 1, copy=False)
    cdef const i32[::1] weight = integers(weights, "weights", shape, 1, copy=False)
    cdef double[::1] needs = reals(least, "least", (rows,), -1e30, 1e30)
    cdef double[::1] most = reals(upper, "upper", (count,), 0, 1e30)
    cdef double[::1] dual = reals(duals, "duals", (rows,), 0)
    cdef double[::1] level = reals(centre, "centre", (count,), 0, 1) - stride
    cdef double[::1] rate = stride / costs
    cdef double[:, ::1] room = np.zeros((lengths.max(initial=1), 3))
    cdef Entry* entries = <Entry*>&room[0, 0]
    cdef double shift
    with nogil:
        for row in range(rows):
            for at in range(starts[row], starts[row + 1]):
                level[column[at]] += dual[row] * weight[at] * rate[column[at]]
        for _ in range(sweeps):
            for row in range(rows):
                size = 0
                for at in range(starts[row], starts[row + 1]):
                    entries[size].level = level[column[at]]
                    entries[size].slope = weight[at] * rate[column[at]]
                    entries[size].amount = weight[at] * most[column[at]]
                    size += 1
                shift = best_shift(entries, size, needs[row], dual[row])
                if shift != 0:
                    dual[row] += shift
                    for at in range(size):
                        level[column[starts[row] + at]] += shift * entries[at].slope
    return np.clip(level, 0, 1), np.asarray(dual)
