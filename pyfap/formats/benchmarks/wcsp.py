"""The .wcsp format of toulbar2, for functions of up to two variables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError, located
from pyfap.base.labels import MAX_LABELS
from pyfap.base.notes import note
from pyfap.base.numbers import LARGEST, Array
from pyfap.base.problem import data_of
from pyfap.csp.axis import on_one_axis
from pyfap.csp.costs import Costs, ensure_no_overflow
from pyfap.csp.data import CspData
from pyfap.csp.hard_pairs import differing_pairs
from pyfap.csp.problem import MAX_DOMAIN, MAX_VALUES, PartialCSP
from pyfap.formats.text.numbers import TokenStream

MAX_COST = 2**63 - 1


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.tokens = tokens = TokenStream(text, path)
        tokens.word("the name")
        variables = tokens.whole("the number of variables", 0, MAX_LABELS)
        tokens.whole("the largest domain size")
        self.functions = tokens.whole("the number of functions")
        self.top = tokens.whole("the upper bound", 0, MAX_COST)
        self.sizes = tokens.wholes(variables, "a domain size", -MAX_DOMAIN, MAX_DOMAIN).tolist()
        for variable, size in enumerate(self.sizes):
            if size < 1:
                kind = "interval domains are not supported" if size else "it has no values"
                raise tokens.error(f"variable {variable} has the domain size {size}: {kind}")
        self.shared: list[Costs] = []
        self.entries = self.worst = 0

    def function(self) -> tuple[list[int], Costs]:
        tokens = self.tokens
        arity = tokens.whole("an arity", -MAX_LABELS, MAX_LABELS)
        if abs(arity) > 2:
            raise tokens.error(f"a function has arity {abs(arity)}, but at most 2 is supported")
        scope = [tokens.whole("a variable", 0, len(self.sizes) - 1) for _ in range(abs(arity))]
        shape = tuple(self.sizes[variable] for variable in scope)
        default = tokens.whole("a default cost", -1, MAX_COST)
        if default < 0:
            raise tokens.error(
                f"the keyword function {tokens.word('a keyword')!r} is not supported"
            )
        count = tokens.whole("a number of tuples", -len(self.shared))
        if count < 0:
            costs = self.shared[-count - 1]
            if costs.values.shape != shape:
                raise tokens.error(f"the shared table {-count} does not fit these domains")
        else:
            costs = self._table(shape, default, count)
        if arity < 0:
            self.shared.append(costs)
        self.worst += int(costs.values.max())
        if self.worst > LARGEST:
            with located(tokens.place()):
                ensure_no_overflow(self.worst, f"the function on {scope}")
        return scope, costs

    def _table(self, shape: tuple[int, ...], default: int, count: int) -> Costs:
        self.entries += int(np.prod(shape))
        if self.entries > MAX_VALUES:
            raise self.tokens.error(f"the tables have more than {MAX_VALUES:,} entries")
        width = len(shape) + 1
        rows = self.tokens.wholes(count * width, "a tuple's entry", 0, MAX_COST).reshape(-1, width)
        outside = np.argwhere(rows[:, :-1] >= np.array(shape, int))
        if len(outside):
            row, column = outside[0]
            cause = f"the value {rows[row, column]} is outside a domain of size {shape[column]}"
            raise self.tokens.error(cause, back=(count - row) * width - column)
        table = np.full(shape, default, np.int64)
        if count:
            table[tuple(rows[:, :-1].T)] = rows[:, -1] if shape else rows[-1, 0]
        return self._costs(table)

    def _costs(self, table: Array) -> Costs:
        return Costs(np.where(table >= self.top, 0, table), np.asarray(table >= self.top))


def read(text: str, path: Path) -> PartialCSP:
    reader = _Reader(text, path)
    constant, binary = 0, []
    unary: dict[int, Costs] = {}
    for _ in range(reader.functions):
        scope, costs = reader.function()
        if not scope:
            constant += min(reader.top, LARGEST) if costs.forbidden else int(costs.values)
        elif len(set(scope)) == 2:
            binary.append((*scope, costs))
        else:
            values, forbidden = costs if len(scope) == 1 else map(np.diagonal, costs)
            before = unary.get(scope[0], Costs.none(len(values)))
            forbidden = forbidden | before.forbidden
            unary[scope[0]] = Costs(np.where(forbidden, 0, values + before.values), forbidden)
    reader.tokens.ensure_end(f"the header promises only {reader.functions} functions")
    note(f"read as a WCSP, in which a cost of {reader.top:,} or more is forbidden")
    return PartialCSP(reader.sizes, unary, binary, constant=constant, upper_bound=reader.top)


def _functions(data: CspData) -> Iterator[tuple[tuple[int, ...], Costs]]:
    """The format has plain tables only, so weights are multiplied out and rules become tables."""
    for scope, (values, forbidden), weight in data.functions():
        yield scope, Costs(values * weight, forbidden)
    positions, tables = on_one_axis(data.domains), {}
    for one, other in differing_pairs(data).tolist():
        tables[one, other] = positions[one][:, None] == positions[other]
    for one, value, other, others_value in data.forbidden.rows.tolist() if data.forbidden else ():
        if (one, other) not in tables:
            tables[one, other] = np.zeros((len(positions[one]), len(positions[other])), bool)
        tables[one, other][value, others_value] = True
    for pair, forbidden in tables.items():
        yield pair, Costs(np.broadcast_to(0, forbidden.shape), forbidden)


def as_tables(problem: PartialCSP) -> PartialCSP:
    """The same problem in the format's terms, with which a copy can be compared."""
    data = data_of(problem)
    if data.weights is None and not data.has_rules:
        return problem
    binary = [(*data.labels.take(it), costs) for it, costs in _functions(data) if len(it) == 2]
    return problem.replace(binary=binary, different=None, forbidden=None)


def write(problem: PartialCSP) -> str:
    data = data_of(problem)
    functions = list(_functions(data))
    if problem.constant:
        functions.append(((), Costs(np.array(problem.constant), np.array(False))))
    if any(costs.values.dtype.kind == "f" or (costs.values < 0).any() for _, costs in functions):
        raise InputError("wcsp cannot hold negative or fractional penalties")
    top = problem.upper_bound
    if top is None:
        top = sum(int(costs.values.max()) for _, costs in functions) + 1
    sizes = [len(domain) for domain in data.domains]
    lines = [f"pyfap {len(sizes)} {max(sizes, default=0)} {len(functions)} {top}"]
    lines.append(" ".join(map(str, sizes)))
    for scope, costs in functions:
        table = np.where(costs.forbidden, top, costs.values)
        default, tuples = (0, np.argwhere(table).tolist()) if scope else (table, [])
        lines.append(" ".join(map(str, (len(scope), *scope, default, len(tuples)))))
        lines += (" ".join(map(str, (*index, table[tuple(index)]))) for index in tuples)
    return "\n".join(lines) + "\n"
