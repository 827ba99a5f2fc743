"""Variables with unary and binary costs, validated once for all the constraint kernels."""
import numpy as np

cimport cython

from fapcore.base._types cimport i32, i64
from fapcore.base.vector cimport Term

from fapcore.base._arrays import edge_list, integers, listed_edges, offsets

MAX_TOTAL = 2**59
MAX_POSITION = 2**60


def _write_sides(const i64[:, :] table, i64[::1] pool, i64 start):
    """The table and then its transpose, with rows padded to 8."""
    cdef i64 row, column, rows = table.shape[0], columns = table.shape[1]
    cdef i64 width = (columns + 7) & ~7, height = (rows + 7) & ~7
    cdef bint is_valid = True
    for row in range(rows):
        for column in range(columns):
            is_valid &= 0 <= table[row, column] <= 1LL << 59
            pool[start + row * width + column] = table[row, column]
            pool[start + rows * width + column * height + row] = table[row, column]
    if not is_valid:
        raise ValueError(f"a table's entries must lie in 0..{MAX_TOTAL}")


def _both_ways(ends, forward, backward, *shared):
    """Rows of (tail, head, tail's start, head's start, low, width, cost), each beside its twin."""
    there = np.column_stack((ends, *forward, *shared))
    back = np.column_stack((ends[:, ::-1], *backward, *shared))
    return np.stack((there, back), axis=1).reshape(-1, 7)


def _table_terms(sizes, tables, shapes, uses, weights, positions):
    uses = np.reshape(uses, (-1, 3))
    weights = np.ones(len(uses), int) if weights is None else weights
    weights = integers(weights, "weights", (len(uses),), 1, MAX_TOTAL, np.int64)
    ends = edge_list(uses[:, :2], len(sizes))
    if shapes is None:
        shapes = [np.shape(table) for table in tables]
        if any(len(shape) != 2 for shape in shapes):
            raise ValueError("a table must be a matrix of integers")
    shapes = integers(np.reshape(shapes, (-1, 2)), "shapes", (None, 2), 0, 2**30, np.int64)
    which = integers(uses[:, 2], "uses", high=len(shapes) - 1)
    if (shapes[which] != sizes[ends]).any():
        raise ValueError("a table's shape must be the sizes of its two domains")
    at = len(positions) + 8 + np.append(0, np.cumsum(shapes * ((shapes + 7) & ~7)[:, ::-1]))
    pool, highest = np.zeros(at[len(at) - 1], np.int64), np.zeros(len(shapes))
    pool[:len(positions)] = positions
    for number, given in zip(range(len(shapes)), tables, strict=True):
        table = np.asarray(given)
        if table.shape != tuple(shapes[number]) or (table.size and table.dtype.kind not in "iub"):
            raise ValueError("a table must be a matrix of integers")
        _write_sides(table.astype(np.int64, copy=False), pool, at[2 * number])
        highest[number] = table.max(initial=0)
    none, zero = np.full(len(ends), -1), np.zeros(len(ends), np.int64)
    factors = np.where(weights > 1, weights, 0)
    terms = _both_ways(ends, (none, at[2 * which]), (none, at[2 * which + 1]), zero, zero, factors)
    return terms, pool, (highest[which] * weights).sum()


def _rule_terms(sizes, positions, rules):
    rules = integers(np.reshape(rules, (-1, 7)), "rules", (None, 7), 0, 2 * MAX_POSITION, np.int64)
    ends = edge_list(rules[:, :2], len(sizes))
    at = integers(rules[:, 2:4], "the rules' starts", (None, 2), 0, len(positions), np.int64)
    if (at + sizes[ends] > len(positions)).any() or (rules[:, 4] > rules[:, 5]).any():
        raise ValueError("a rule needs a position for each value, and low <= high")
    low, high, cost = rules[:, 4:].T
    return _both_ways(ends, at.T, at.T[::-1], low, high - low, cost), cost.sum(dtype=float)


@cython.final
cdef class CostNetwork:
    """Costs are integers from 0 whose worst total is at most 2^59.

    `unary` holds a cost for each value, variable by variable. A row (u, v, t) of `uses` applies
    `tables[t]` to two variables, times its entry of `weights` if given, so tables can be shared. A
    row (u, v, i, j, low, high, cost) of `rules` needs no table: values a and b cost that much if the
    distance between `positions[i + a]` and `positions[j + b]` lies in low..high. Given their
    `shapes`, the tables may come from an iterator, so that none is held twice.
    """

    def __cinit__(self, sizes, unary, tables=(), uses=(), positions=(), rules=(), weights=None, shapes=None):
        sizes = integers(sizes, "sizes", low=1, high=2**30)
        firsts, lengths = offsets(sizes), (sizes + 7) & ~7
        self.variables, self.sizes, self.rows = len(sizes), sizes, offsets(lengths)
        self.longest = lengths.max(initial=8)
        self.zeros = np.zeros(self.longest, np.int64)
        unary = integers(unary, "unary", (firsts[len(sizes)],), 0, MAX_TOTAL, np.int64)
        rows = np.full(self.rows[self.variables] + 8, 4 * MAX_TOTAL)
        shifts = np.asarray(self.rows) - firsts
        rows[np.arange(len(unary)) + np.repeat(shifts[:len(sizes)], sizes)] = unary
        self.unary = rows
        positions = integers(positions, "positions", (None,), -MAX_POSITION, MAX_POSITION, np.int64)
        rule_terms, worst = _rule_terms(sizes, positions, rules)
        table_terms, pool, worst_tables = _table_terms(sizes, tables, shapes, uses, weights, positions)
        worst += worst_tables + np.maximum.reduceat(unary, firsts[:len(sizes)]).sum(dtype=float)
        if worst > MAX_TOTAL:
            raise ValueError("the costs could add up to more than 2^59")
        self.pool = pool
        self.index_terms(np.concatenate((rule_terms, table_terms)).astype(np.int64), lengths)

    def __reduce__(self):
        """From the terms that lead to a higher variable. A table's own side will do for it."""
        sizes, pool = np.asarray(self.sizes), np.asarray(self.pool)
        edges, once = listed_edges(self.starts, self.heads)
        counts = np.diff(self.first_term)
        ends = edges.repeat(counts[once], axis=0)
        terms = np.asarray(self.term_data)[:counts.sum()][once.repeat(counts)]
        is_rule = terms[:, 2] >= 0
        rules = np.column_stack((ends, terms[:, 2:]))[is_rule]
        rules[:, 5] += rules[:, 4]
        sides = np.column_stack((terms[:, 3], sizes[ends], terms[:, 1]))[~is_rule]
        sides, which = np.unique(sides, axis=0, return_inverse=True)
        tables = [pool[at:at + rows * row].reshape(rows, row)[:, :width] for at, rows, width, row in sides]
        positions = pool[:(rules[:, 2:4] + sizes[rules[:, :2]]).max(initial=0)]
        unary = np.asarray(self.unary)
        uses = np.column_stack((ends[~is_rule], which.ravel()))
        weights = np.maximum(terms[~is_rule, 6], 1)
        return CostNetwork, (sizes, unary[unary <= MAX_TOTAL], tables, uses, positions, rules, weights)

    cdef index_terms(self, terms, lengths):
        """Group the terms into arcs, one for each ordered pair of variables."""
        keys = terms[:, 0] << 32 | terms[:, 1]
        order = np.argsort(keys, kind="stable")
        terms = terms[order]
        arcs, firsts = np.unique(keys[order], return_index=True)
        tails, heads = arcs >> 32, arcs & 0xFFFFFFFF
        self.starts = offsets(np.bincount(tails, minlength=self.variables))
        self.heads = heads.astype(np.int32)
        self.twins = np.searchsorted(arcs, heads << 32 | tails).astype(np.int32)
        self.first_term = np.append(firsts, len(terms)).astype(np.int32)
        self.term_twins = np.argsort(order)[order ^ 1].astype(np.int32)
        terms[:, 0], terms[:, 1] = np.asarray(self.rows)[terms[:, 1]], lengths[terms[:, 1]]
        self.term_data = np.vstack((terms, np.zeros((1, 7), np.int64)))
        self.terms = <const Term*>&self.term_data[0, 0]

    cdef object checked_values(self, values):
        values = integers(values, "values", (self.variables,))
        if (values >= self.sizes).any():
            raise ValueError("values must lie within the domains")
        return values

    cdef i64 pair_cost(self, i32 arc, i32 tail_value, i32 head_value) noexcept nogil:
        cdef i64 cost = 0
        cdef i32 term
        for term in range(self.first_term[arc], self.first_term[arc + 1]):
            cost += term_cost(&self.terms[term], &self.pool[0], tail_value, head_value)
        return cost

    cdef i64 total_cost(self, const i32* values) noexcept nogil:
        cdef i64 cost = 0
        cdef i32 variable, arc
        for variable in range(self.variables):
            cost += self.unary[self.rows[variable] + values[variable]]
            for arc in range(self.starts[variable], self.starts[variable + 1]):
                if self.heads[arc] > variable:
                    cost += self.pair_cost(arc, values[variable], values[self.heads[arc]])
        return cost

    def cost(self, values):
        """The total cost of one value for each variable."""
        cdef i32[::1] chosen = np.append(self.checked_values(values), np.int32(0))
        return self.total_cost(&chosen[0])

    @property
    def edges(self):
        """The pairs of variables that share a cost, lower one first."""
        return listed_edges(self.starts, self.heads)[0]

    def table(self, i32 one, i32 other):
        """All the costs between two variables, added up."""
        if not (0 <= one < self.variables and 0 <= other < self.variables):
            raise ValueError("there is no such variable")
        costs = np.zeros((self.sizes[one], self.sizes[other]), np.int64)
        cdef i64[:, ::1] out = costs
        cdef i32 arc, row, column
        for arc in range(self.starts[one], self.starts[one + 1]):
            if self.heads[arc] == other:
                for row in range(out.shape[0]):
                    for column in range(out.shape[1]):
                        out[row, column] = self.pair_cost(arc, row, column)
        return costs
