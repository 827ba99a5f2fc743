"""The hard rules of a network alone: for each value, the values that it rules out."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._types cimport i32, i64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Term, loops
from fapcore.penalties.costs cimport CostNetwork

from fapcore.base._arrays import integers, offsets, within


@cython.final
cdef class Clashes:
    """Values are numbered through all variables. A term that costs `threshold` or more is hard.

    It is too large if the lists would have more than `most_entries` entries.
    """

    def __cinit__(self, CostNetwork network not None, i64 threshold, i64 most_entries):
        within(threshold, "threshold", 1, 2**60)
        within(most_entries, "most_entries", 0, 2**31)
        self.network, self.threshold, self.variables = network, threshold, network.variables
        self.firsts = offsets(network.sizes)
        self.values = self.firsts[self.variables]
        self.owner = np.append(np.repeat(np.arange(self.variables), network.sizes), 0).astype(np.int32)
        unary = np.asarray(network.unary)
        self.allowed = np.append(unary[unary < 2**60] < threshold, False).astype(np.uint8)
        self.starts = np.zeros(self.values + 1, np.int64)
        self.others = np.zeros(most_entries + network.longest, np.int32)  # untouched pages are free
        self.row = np.zeros(network.longest, np.int64)
        self.is_complete = not self.variables

    def read(self, i64 work, Deadline deadline=None):
        """Go on for about this much work. True once it is complete, or too large."""
        cdef i64 start = self.work
        cdef i32 value
        with nogil:
            while not (self.is_complete or self.is_too_large or expired(deadline)):
                for value in range(self.network.sizes[self.done]):
                    if not self.read_value(self.done, value):
                        self.is_too_large = True
                        break
                self.done += 1
                self.is_complete = self.done == self.variables and not self.is_too_large
                if self.work - start >= work:
                    break
        return self.is_complete or self.is_too_large

    cdef bint read_value(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 own = self.firsts[variable] + value, arc, index, other, first, size
        cdef i64 used = self.starts[own], room = self.others.shape[0] - self.network.longest
        cdef i64* row = &self.row[0]
        cdef Term term
        for arc in range(self.network.starts[variable], self.network.starts[variable + self.allowed[own]]):
            first, size = self.firsts[self.network.heads[arc]], 0
            for index in range(self.network.first_term[arc], self.network.first_term[arc + 1]):
                term = self.network.terms[index]
                self.work += 2
                if term.tail < 0 or term.cost >= self.threshold:
                    if not size:
                        memset(row, 0, term.length * sizeof(i64))
                    term.row, size = 0, self.network.sizes[self.network.heads[arc]]
                    loops().shift_costs(row, &term, 1, &self.network.pool[0], -1, value)
                    self.work += 10 + size
            for other in range(size):
                self.others[used] = first + other
                used += (row[other] >= self.threshold) & self.allowed[first + other]
            if used > room:
                return False
        self.starts[own + 1] = used
        return True

    def narrow(self):
        """Rule out what clashes with a variable's only value, and so on. False if one has none."""
        if not self.is_complete:
            raise ValueError("the clashes must be complete")
        counts = np.bincount(self.owner, self.allowed, self.variables + 1).astype(np.int32)
        cdef i32[::1] left = counts, waiting = np.argsort(counts != 1, kind="stable").astype(np.int32)
        cdef i32 turn = 0, end = np.count_nonzero(counts == 1), own, other
        cdef i64 place
        with nogil:
            while turn < end:
                for own in range(self.firsts[waiting[turn]], self.firsts[waiting[turn] + 1]):
                    for place in range(self.starts[own], self.starts[own + self.allowed[own]]):
                        other = self.others[place]
                        if self.allowed[other]:
                            self.allowed[other] = False
                            left[self.owner[other]] -= 1
                            if left[self.owner[other]] == 1:
                                waiting[end], end = self.owner[other], end + 1
                turn += 1
        return bool(counts[:self.variables].all())

    @property
    def size(self):
        """The entries of all lists so far."""
        return self.starts[self.firsts[self.done]]

    @property
    def is_allowed(self):
        return np.array(self.allowed[:self.values], bool)

    def pairs(self, i32 first, i32 end):
        """The clashes of these values with higher ones."""
        within(end, "end", 0, self.values if self.is_complete else -1)
        within(first, "first", 0, end)
        starts = np.asarray(self.starts[first:end + 1])
        ones = np.repeat(np.arange(first, end, dtype=np.int32), np.diff(starts))
        others = np.asarray(self.others)[starts[0]:starts[end - first]]
        allowed = np.asarray(self.allowed).view(bool)
        return np.column_stack((ones, others))[(ones < others) & allowed[ones] & allowed[others]]

    def survey(self, positions):
        """Rows of (variable, higher variable, gap, is separation, must differ), for all neighbours.

        Their values clash only if their positions are nearer than the gap. It is a separation if
        all such values do, and they must differ if all those with equal positions do.
        """
        if not self.is_complete:
            raise ValueError("the clashes must be complete")
        cdef i64[::1] at = integers(positions, "positions", (self.values,), -2**60, 2**60, np.int64)
        found = np.zeros((self.network.heads.shape[0] // 2 + 1, 5), np.int64)
        cdef i64[:, ::1] out = found
        cdef i64[::1] gaps, counts, equals
        gaps, counts, equals = np.zeros((3, self.variables + 1), np.int64)
        cdef i64 place, distance, count = 0, nearer, equal
        cdef i32 one, other, own, value, arc
        with nogil:
            for one in range(self.variables):
                for own in range(self.firsts[one], self.firsts[one + 1]):
                    for place in range(self.starts[own], self.starts[own + self.allowed[own]]):
                        value = self.others[place]
                        if not self.allowed[value]:
                            continue
                        other, distance = self.owner[value], max(at[own] - at[value], at[value] - at[own])
                        gaps[other] = max(gaps[other], distance + 1)
                        counts[other] += 1
                        equals[other] += distance == 0
                for arc in range(self.network.starts[one], self.network.starts[one + 1]):
                    other, nearer, equal = self.network.heads[arc], 0, 0
                    if other > one:
                        for own in range(self.firsts[one], self.firsts[one + 1]):
                            for value in range(self.firsts[other], self.firsts[other + self.allowed[own]]):
                                distance = max(at[own] - at[value], at[value] - at[own])
                                nearer += (distance < gaps[other]) & self.allowed[value]
                                equal += (distance == 0) & self.allowed[value]
                        out[count, 0], out[count, 1], out[count, 2] = one, other, gaps[other]
                        out[count, 3], out[count, 4] = nearer == counts[other], equal == equals[other]
                        count += 1
                    gaps[other] = counts[other] = equals[other] = 0
        return found[:count]
