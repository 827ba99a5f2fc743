"""Variables with any domains, and penalties on values and on pairs of values."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from pyfap.base import frames
from pyfap.base.errors import InputError, listed, shown
from pyfap.base.input_warnings import distinct_labels
from pyfap.base.kinds import (
    ByLabel,
    Items,
    Keyed,
)
from pyfap.base.labels import Label, Labels, is_keyed, items, sequence
from pyfap.base.numbers import LARGEST, Array, is_whole, number, whole
from pyfap.base.problem import Problem, choice
from pyfap.csp.costs import Costs, ensure_no_overflow
from pyfap.csp.data import CspData, CspSolution
from pyfap.csp.rule_arguments import read_different, read_forbidden
from pyfap.csp.tables import Table, goes_by_value, largest_magnitude, read_tables

MAX_DOMAIN = 100_000
MAX_VALUES = 50_000_000  # in all domains, and in all distinct tables


def _terms(binary: object) -> list[list[object]]:
    """Each binary term as its variables and then its table."""
    if binary is None:
        return []
    if frames.is_frame(binary):
        if binary.shape[1] != 3 or not all(
            np.ndim(it) or goes_by_value(it) for it in binary.iloc[:, 2]
        ):
            raise InputError("binary is a frame, but not of (u, v, table): pass {(u, v): frame}")
        return frames.rows_of(binary)
    if is_keyed(binary):
        return [
            [*key, it] if isinstance(key, tuple) else [key] for key, it in items(binary, "binary")
        ]
    return [sequence(term, "a term") or [None] for term in sequence(binary, "binary")]


class PartialCSP(Problem[CspSolution]):
    """Give each variable a value from its domain, at the least total penalty.

    A penalty is an integer or a real, and ``math.inf`` forbids. A table of them is an array in the
    order of the domains, a mapping or a pandas object by values (0 where absent), or a function
    of the values. A solution is ``{variable: value}``.

    Parameters
    ----------
    domains
        By variable, a list of values, or a count n for 0..n-1. In a list, variables count from 0.
    unary
        By variable, a table over its values.
    binary
        A mapping from pairs of variables to tables, or a list of (u, v, table). Tables on one pair
        add up. One object that serves many pairs is stored once. (u, v, table, weight) multiplies
        its penalties without a copy; what it forbids stays forbidden, even at a weight of 0.
    different
        Groups of variables, each of which must all take different values.
    forbidden
        A list of (u, a, v, b): u cannot take a while v takes b. It suits tables that would be
        nearly empty.
    constant
        Added to every total.
    upper_bound
        A solution's total must stay below it.

    Examples
    --------
    >>> problem = pyfap.PartialCSP({"a": 2, "b": 2}, {"a": [3, 0]}, different=[["a", "b"]])
    >>> pyfap.solve(problem).solution
    {'a': 1, 'b': 0}
    """

    kind = "csp"
    _data: CspData

    def __init__(
        self,
        domains: ByLabel,
        unary: Keyed | None = None,
        binary: Items | None = None,
        *,
        different: Items | None = None,
        forbidden: Items | None = None,
        constant: float = 0,
        upper_bound: float | None = None,
        objective: Literal["cost"] = "cost",
    ) -> None:
        if frames.is_frame(domains):
            domains = frames.frame_lists(domains, "variable", "domains")
        given: list[tuple[Label, object]]
        if is_keyed(domains):
            given = items(domains, "domains")
        else:
            given = list(enumerate(sequence(domains, "domains")))
        labels = distinct_labels([variable for variable, _ in given], "variable")
        values = tuple(_read_domains(given))
        if upper_bound is not None:
            upper_bound = number(upper_bound, "upper_bound", -LARGEST, 2**64)
        unary_costs = _read_unary(labels, values, unary)
        tables, uses, weights = _read_binary(labels, values, binary)
        self._data = CspData(
            labels=labels,
            objective=choice(objective, "objective", ("cost",)),
            domains=values,
            unary=unary_costs,
            tables=tables,
            uses=uses,
            weights=tuple(weights) if any(it != 1 for it in weights) else None,
            different=read_different(labels, different),
            forbidden=read_forbidden(labels, values, forbidden),
            constant=number(constant, "constant", -LARGEST),
            upper_bound=upper_bound,
        )
        _ensure_no_overflow(self._data)

    @property
    def variables(self) -> tuple[Label, ...]:
        return self._data.variables

    @property
    def constant(self) -> float:
        return self._data.constant

    @property
    def upper_bound(self) -> float | None:
        return self._data.upper_bound

    @property
    def domains(self) -> dict[Label, tuple[Any, ...]]:
        return self._data.values_by_variable


def _read_domains(given: list[tuple[Label, object]]) -> Iterator[Labels]:
    known: dict[range | str, Labels] = {}  # equal domains share one object
    total = 0
    for variable, source in given:
        name = f"the domain of {shown(variable)}"
        key: range | str
        values: Sequence[Label]
        if is_whole(source):
            values = key = range(whole(source, name, 1, MAX_DOMAIN))
        else:
            values = sequence(source, name)
            whole(len(values), f"the size of {name}", 1, MAX_DOMAIN)
            key = repr(values)
        total = whole(total + len(values), "the number of values in all domains", 0, MAX_VALUES)
        if key not in known:
            known[key] = Labels(values, "value")
        yield known[key]


def _read_unary(labels: Labels, domains: tuple[Labels, ...], unary: object) -> dict[int, Costs]:
    if frames.is_frame(unary):
        by_row = frames.has_labels_down(unary, labels, "unary")
        given = labels.keyed(unary.T if by_row else unary, "unary")
        # One frame serves different domains by leaving the other values blank.
        for place, column in given.items():
            is_known = [domains[place].find(it) is not None for it in column.index]
            given[place] = column[column.notna() | np.array(is_known, bool)]
    else:
        given = labels.keyed(unary, "unary")
    tables = [Table(source, [labels[place]], [domains[place]]) for place, source in given.items()]
    return dict(zip(given, read_tables(tables), strict=True))


def _read_binary(
    labels: Labels, domains: tuple[Labels, ...], binary: object
) -> tuple[tuple[Costs, ...], Array, list[float]]:
    tables: list[Table] = []
    known: dict[tuple[int, int, int], int] = {}
    uses, weights = [], []
    entries = 0
    for term in _terms(binary):
        weight: float = 1
        if len(term) == 4 and not is_keyed(binary) and (np.isscalar(term[3]) or term[3] is None):
            name = f"the weight of binary[{listed(map(shown, term[:2]))}]"
            weight = number(term.pop(), name)
        *scope, source = term
        weights.append(weight)
        one, other = _ends(labels, scope)
        down, across = domains[one], domains[other]
        height, width = len(down), len(across)
        is_by_value = goes_by_value(source)
        key = (id(source), id(down), id(across)) if is_by_value else (id(source), height, width)
        if key not in known:
            known[key] = len(tables)
            tables.append(Table(source, scope, [down, across]))
            entries += height * width
            if entries > MAX_VALUES:
                name = f"with {tables[-1].name}, the number of entries in tables"
                whole(entries, name, 0, MAX_VALUES)
        uses.append((one, other, known[key]))
    return tuple(read_tables(tables)), np.array(uses, np.int64).reshape(-1, 3), weights


def _ends(labels: Labels, scope: list[Label]) -> tuple[int, int]:
    if len(scope) == 2:
        one, other = map(labels.find, scope)
        if one is not None and other is not None and one != other:
            return one, other
    name = f"binary[{listed(map(shown, scope))}]"
    for variable in scope:
        labels.index(variable, name)
    raise InputError(f"{name} must join exactly two different variables")


def _ensure_no_overflow(data: CspData) -> None:
    largest = largest_magnitude([*data.unary.values(), *data.tables])
    if abs(data.constant) + 2 * largest * (len(data.unary) + sum(data.use_weights)) < LARGEST / 2:
        return

    def reach(costs: Costs) -> float:
        low, high = costs.extremes()
        return max(high, 0) - min(low, 0)

    worst = abs(data.constant)
    for place, costs in data.unary.items():
        worst += reach(costs)
        ensure_no_overflow(worst, f"unary[{shown(data.variables[place])}]")
    reaches = [reach(table) for table in data.tables]
    for (one, other, table), weight in zip(data.uses.tolist(), data.use_weights, strict=True):
        worst += weight * reaches[table]
        if worst > LARGEST:
            ensure_no_overflow(worst, f"binary[{listed(data.labels.take((one, other)))}]")
