"""What one cell's channels cost under rules of any kind, beside the channels of the others."""
import numpy as np

cimport cython

from fapcore.base._types cimport i32, i64

from fapcore.base._arrays import integers, offsets, reals

cdef enum:
    SEPARATION = 0
    MODULO = 1
    GROUP = 2
    OVERLAP = 3


@cython.final
cdef class PlanCosts:
    """`tests` has rows of (kind, its number, is hard, start of its shares). The number of an overlap
    is how many shares it has.

    `terms` has rows of (cell, other cell, test, roles), sorted by their first two. A term applies to
    two channels if `roles` has the bit 2a + b, where a and b say whether each is its cell's first.
    """
    cdef i32[::1] starts, firsts, sizes
    cdef i32[:, ::1] terms
    cdef i64[:, ::1] tests
    cdef i64[::1] channels
    cdef double[::1] shares, prices

    def __cinit__(self, demand, tests, shares, terms, prices):
        demand = integers(demand, "demand")
        self.firsts, self.sizes = offsets(demand), np.zeros(len(demand), np.int32)
        self.channels = np.zeros(demand.sum(), np.int64)
        self.shares = reals(shares, "shares", (None,), 0)
        self.tests = tests = integers(tests, "tests", (None, 4), 0, 2**62, np.int64)
        kinds, numbers, _, starts = tests.T
        if (kinds > OVERLAP).any() or (numbers[(kinds == MODULO) | (kinds == GROUP)] < 1).any():
            raise ValueError("a test must be of a known kind, and cannot divide by 0")
        if ((numbers > self.shares.shape[0] - starts) & (kinds == OVERLAP)).any():
            raise ValueError("an overlap's shares must be among those given")
        self.terms = terms = integers(terms, "terms", (None, 4))
        limits = len(demand), len(demand), len(tests)
        if (terms[:, :3] >= limits).any() or (np.diff(terms[:, 0]) < 0).any():
            raise ValueError("the terms must be sorted, and name known cells and tests")
        self.prices = reals(prices, "prices", (len(terms),), 0)
        self.starts = offsets(np.bincount(terms[:, 0], minlength=len(demand)))

    def put(self, i32 cell, channels):
        """At most as many as the cell demands."""
        if not 0 <= cell < self.sizes.shape[0] or len(channels) > self.firsts[cell + 1] - self.firsts[cell]:
            raise ValueError("the cell must be known, and have room for the channels")
        cdef i32 place
        for place in range(len(channels)):
            self.channels[self.firsts[cell] + place] = <i32>channels[place]
        self.sizes[cell] = len(channels)

    cdef inline double share(self, i32 test, i64 one, i64 other) noexcept:
        cdef i64 kind = self.tests[test, 0], number = self.tests[test, 1]
        cdef i64 distance = max(one - other, other - one)
        if kind == SEPARATION:
            return distance < number
        if kind == MODULO:
            return distance % number == 0
        if kind == GROUP:  # rounded down, also below 0
            one, other = one - (one < 0) * (number - 1), other - (other < 0) * (number - 1)
            return one // number != other // number
        return self.shares[self.tests[test, 3] + distance] if distance < number else 0

    def measure(self, i32 cell):
        """Its cost, and how many pairs of channels break a hard rule: within it, and with others."""
        if not 0 <= cell < self.sizes.shape[0]:
            raise ValueError("the cell must be known")
        cdef i32 first = self.starts[cell], end, other, own, theirs, term
        cdef i64 inside = 0, outside = 0
        cdef double cost = 0, share
        cdef bint is_broken
        while first < self.starts[cell + 1]:
            other, end = self.terms[first, 1], first + 1
            while end < self.starts[cell + 1] and self.terms[end, 1] == other:
                end += 1
            for own in range(self.sizes[cell]):
                for theirs in range(own + 1 if other == cell else 0, self.sizes[other]):
                    is_broken = False
                    for term in range(first, end):
                        if self.terms[term, 3] >> (2 * (own == 0) + (theirs == 0)) & 1:
                            share = self.share(
                                self.terms[term, 2],
                                self.channels[self.firsts[cell] + own],
                                self.channels[self.firsts[other] + theirs],
                            )
                            if self.tests[self.terms[term, 2], 2]:
                                is_broken |= share > 0
                            else:
                                cost += share * self.prices[term]
                    inside += is_broken and other == cell
                    outside += is_broken and other != cell
            first = end
        return cost, inside, outside
