"""Branch and bound over every plan of a small network, for any cost that depends on distances."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._types cimport i32, i64, u8
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import integers, reals, within


@cython.final
cdef class Enumeration:
    """`unary[t, c]` prices transmitter t on channel c, and `pairs[t, u, c - d + K - 1]` adds the
    price of t on c with u on d, for K channels; both orders of a pair state the same price.
    Infinity forbids. `span_price` is paid for each channel of the span. At most `most_changes`
    transmitters may take a channel that is flagged in `changes`.
    """
    cdef i32 size, channels, depth
    cdef i64 most_changes
    cdef double span_price
    cdef double[:, :, ::1] pairs, rows  # rows[depth] holds each channel's price so far
    cdef u8[:, ::1] changes
    cdef i32[::1] order, channel, low, high, changed  # by depth
    cdef double[::1] paid

    def __cinit__(self, unary, pairs, changes, i64 most_changes, double span_price):
        prices = reals(unary, "unary", (None, None), 0, INFINITY)
        self.size, self.channels = prices.shape
        within(self.size, "the number of transmitters", 1, 200)
        within(self.channels, "the number of channels", 1, 2000)
        within(span_price, "span_price", 0, 1e100)
        shape = self.size, self.size, 2 * self.channels - 1
        self.pairs = reals(pairs, "pairs", shape, 0, INFINITY)
        self.changes = integers(changes, "changes", prices.shape, 0, 1, np.uint8)
        self.most_changes, self.span_price = most_changes, span_price
        self.rows = np.tile(prices, (self.size + 1, 1, 1))
        self.order = np.arange(self.size, dtype=np.int32)
        self.channel, self.high, self.changed = np.zeros((3, self.size + 1), np.int32)
        self.low, self.paid = np.full(self.size + 1, self.channels, np.int32), np.zeros(self.size + 1)
        self.channel[0] = -1

    @property
    def plan(self):
        """After a run that returned True."""
        return np.asarray(self.channel)[np.argsort(self.order)]

    def run(self, double cutoff, i64 work, Deadline deadline=None):
        """True at the next plan that costs less than the cutoff, False if none is left, else None."""
        cdef bint found = False
        cdef i64 steps = 0
        with nogil:
            while self.depth >= 0 and work > 0 and not found:
                self.channel[self.depth] += 1
                work -= 4
                steps += 1
                if self.channel[self.depth] == self.channels:
                    self.depth -= 1
                elif self.descend(cutoff, &work):
                    found = self.depth + 1 == self.size
                    self.depth += not found
                if steps & 1023 == 0 and expired(deadline):
                    break
        return True if found else False if self.depth < 0 else None

    cdef bint descend(self, double cutoff, i64* work) noexcept nogil:
        """Price the rest given this choice, and line up the transmitter with the fewest options."""
        cdef i32 depth = self.depth, one = self.order[depth], at = self.channel[depth]
        cdef i32 place, other, option, options, fewest = self.channels + 1, tightest = depth + 1
        cdef i32 low = min(self.low[depth], at), high = max(self.high[depth], at)
        cdef i32 changed = self.changed[depth] + self.changes[one, at], forced = changed
        cdef double paid = self.paid[depth] + self.rows[depth, one, at], price, least
        cdef double bound = paid + self.span_price * (high - low), room = cutoff - bound
        cdef bint may_stay
        if bound >= cutoff or changed > self.most_changes:
            return False
        work[0] -= 2 * (self.size - depth) * self.channels
        for place in range(depth + 1, self.size):
            other, least, options, may_stay = self.order[place], INFINITY, 0, False
            for option in range(self.channels):
                price = self.rows[depth, other, option]
                price += self.pairs[other, one, option - at + self.channels - 1]
                self.rows[depth + 1, other, option] = price
                least = min(least, price)
                if price + self.span_price * max(low - option, option - high, 0) < room:
                    may_stay |= not self.changes[other, option]
                    options += changed + self.changes[other, option] <= self.most_changes
            bound += least
            forced += not may_stay
            if options == 0 or bound >= cutoff or forced > self.most_changes:
                return False
            if options < fewest:
                fewest, tightest = options, place
        if depth + 1 < self.size:
            self.order[depth + 1], self.order[tightest] = self.order[tightest], self.order[depth + 1]
        depth += 1
        self.low[depth], self.high[depth], self.changed[depth] = low, high, changed
        self.paid[depth], self.channel[depth] = paid, -1
        return True
