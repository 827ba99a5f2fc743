"""Weighted MAX-SAT with hard clauses, solved as a partial CSP."""

import math
from itertools import chain
from numbers import Real
from typing import Literal

from pyfap.base.errors import InputError
from pyfap.base.frames import is_frame, is_numbered, is_series, rows_of
from pyfap.base.kinds import (
    Items,
)
from pyfap.base.labels import MAX_LABELS, Label, Labels, sequence
from pyfap.base.notes import caution
from pyfap.base.numbers import number, whole
from pyfap.base.problem import Problem, choice
from pyfap.csp.costs import ensure_no_overflow
from pyfap.csp.data import MaxSatData, MaxSatSolution


class MaxSat(Problem[MaxSatSolution]):
    """Minimise the weight of the false clauses. A solution is ``{variable: True or False}``.

    Variables count from 1, and a clause lists them, negative where negated. `weights` has one
    number a clause, 1 by default; ``math.inf`` makes the clause hard.

    Examples
    --------
    >>> pyfap.solve(pyfap.MaxSat([[1, 2], [-1], [-2]], weights=[9, 3, 4])).solution
    {1: True, 2: False}
    """

    kind = "maxsat"
    _data: MaxSatData

    def __init__(
        self,
        clauses: Items,
        weights: Items | None = None,
        *,
        variables: int | None = None,
        objective: Literal["cost"] = "cost",
    ) -> None:
        most = MAX_LABELS if variables is None else whole(variables, "variables", 0, MAX_LABELS)
        in_order = _in_order_of(clauses, weights)
        literals = _read_clauses(clauses, most)
        prices = _read_weights(literals, in_order)
        largest = max(map(abs, chain.from_iterable(literals)), default=0)
        count = largest if variables is None else most
        self._data = MaxSatData(
            labels=Labels(range(1, 1 + count), "variable"),
            objective=choice(objective, "objective", ("cost",)),
            clauses=literals,
            weights=prices,
        )

    @property
    def variables(self) -> tuple[Label, ...]:
        return self._data.variables

    @property
    def clauses(self) -> tuple[tuple[int, ...], ...]:
        return self._data.clauses

    @property
    def weights(self) -> tuple[float, ...]:
        return self._data.weights


def _read_clauses(clauses: object, most: int) -> tuple[tuple[int, ...], ...]:
    if is_frame(clauses):
        clauses = [[it for it in row if it is not None] for row in rows_of(clauses)]
    return tuple(
        tuple(
            whole(it, f"a literal of clause {at}", -most, most)
            for it in sequence(clause, f"clause {at}")
        )
        for at, clause in enumerate(sequence(clauses, "clauses"), 1)
    )


def _read_weights(clauses: tuple[tuple[int, ...], ...], weights: object) -> tuple[float, ...]:
    """A weight for each clause. Faults are named in the order of the clauses."""
    given = [1] * len(clauses) if weights is None else sequence(weights, "weights")
    if len(given) != len(clauses):
        raise InputError(f"weights has length {len(given)}, expected {len(clauses)}")
    prices: list[float] = []
    worst: float = 0
    for at, (clause, entry) in enumerate(zip(clauses, given, strict=True), 1):
        if 0 in clause:
            raise InputError(f"clause {at} has the literal 0, but variables count from 1")
        if isinstance(entry, Real) and entry == math.inf:
            prices.append(math.inf)
            continue
        weight = number(entry, f"the weight of clause {at}")
        prices.append(int(weight) if weight == int(weight) else weight)
        worst += weight
        ensure_no_overflow(worst, f"clause {at}")
    return tuple(prices)


def _in_order_of(clauses: object, weights: object) -> object:
    """Weights in a Series go by the labels of the clauses, if those have any."""
    if is_frame(weights):
        if weights.shape[1] != 1:
            raise InputError(f"weights has {weights.shape[1]} columns, expected one")
        weights = weights.iloc[:, 0]
    if not is_series(weights):
        return weights
    if not (is_series(clauses) or is_frame(clauses)):
        if weights.index.dtype.kind in "iu" and not weights.index.is_monotonic_increasing:
            caution("the clauses have no labels, so weights goes by its order, not by its index")
        return weights
    if weights.index.equals(clauses.index):
        return weights
    is_bare = is_numbered(weights.index) or is_numbered(clauses.index)
    if is_bare and set(weights.index) != set(clauses.index):
        return weights
    return weights.iloc[Labels(clauses.index, "clause").order_in(weights.index, "weights")]
