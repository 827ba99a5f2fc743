"""Weighted MAX-SAT with hard clauses, by Kolen's reduction to a partial CSP."""

import math
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from pyfap.csp.model import CostModel, CostProblem, Costs, Rules
from pyfap.csp.problem import ensure_no_overflow
from pyfap.engine.errors import InputError, listed, shown
from pyfap.engine.frames import is_frame, is_numbered, is_series, rows_of
from pyfap.engine.labels import MAX_LABELS, Labels, sequence
from pyfap.engine.notes import caution
from pyfap.engine.numbers import Array, number, runs, whole
from pyfap.engine.problem import choice, entries_by_place
from pyfap.engine.report import MOST_LISTED, Report, Violation


class MaxSat(CostProblem):
    """Minimise the weight of the false clauses. A solution is ``{variable: True or False}``.

    Variables count from 1, and a clause lists them, negative where negated. `weights` has one
    number a clause, 1 by default; ``math.inf`` makes the clause hard.
    """

    kind = "maxsat"
    _options = ("objective",)

    def __init__(
        self,
        clauses: Any,
        weights: Any = None,
        *,
        variables: int | None = None,
        objective: str = "cost",
    ) -> None:
        self.objective = choice(objective, "objective", ("cost",))
        most = MAX_LABELS if variables is None else whole(variables, "variables", 0, MAX_LABELS)
        weights = _in_order_of(clauses, weights)
        if is_frame(clauses):
            clauses = [[it for it in row if it is not None] for row in rows_of(clauses)]
        self.clauses = tuple(
            tuple(
                whole(it, f"a literal of clause {at}", -most, most)
                for it in sequence(clause, f"clause {at}")
            )
            for at, clause in enumerate(sequence(clauses, "clauses"), 1)
        )
        weights = [1] * len(self.clauses) if weights is None else sequence(weights, "weights")
        if len(weights) != len(self.clauses):
            raise InputError(f"weights has length {len(weights)}, expected {len(self.clauses)}")
        worst: float = 0
        for at, (clause, weight) in enumerate(zip(self.clauses, weights, strict=True)):
            if 0 in clause:
                raise InputError(f"clause {at + 1} has the literal 0, but variables count from 1")
            if not (isinstance(weight, Real) and weight == math.inf):
                weight = number(weight, f"the weight of clause {at + 1}")
                weights[at] = int(weight) if weight == int(weight) else weight
                worst += weight
                ensure_no_overflow(worst, f"clause {at + 1}")
        self.weights = tuple(weights)
        largest = max(map(abs, chain.from_iterable(self.clauses)), default=0)
        self._labels = Labels(range(1, 1 + (largest if variables is None else most)), "variable")
        self.variables = self._labels.names

    def _arguments(self) -> dict[str, Any]:
        return {"clauses": self.clauses, "weights": self.weights, "variables": len(self.variables)}

    @cached_property
    def _literals(self) -> tuple[Array, Array]:
        """Each clause's size, and all their literals. An empty clause holds the false literal 0."""
        clauses = [clause or (0,) for clause in self.clauses]
        return np.array(list(map(len, clauses)), int), np.fromiter(chain(*clauses), np.int64)

    @cached_property
    def _clause_costs(self) -> Costs:
        weights = [0 if weight == math.inf else weight for weight in self.weights]
        hard = np.array([weight == math.inf for weight in self.weights], bool)
        return Costs(np.array(weights or np.zeros(0, int)), hard)

    @cached_property
    def _model(self) -> CostModel:
        """A clause is a variable that picks one of its literals, and pays if that one is false.

        A truth value's position is the literal that it makes false, so a distance rule of 0 stands
        in for each table.
        """
        (sizes, literals), count = self._literals, len(self.variables)
        clause = runs(sizes)[0]
        weights, hard = self._clause_costs
        falsified = np.outer(np.arange(1, count + 1), (1, -1)).ravel()
        starts = 2 * count + np.cumsum(sizes) - sizes
        keys = np.sort((clause << 32 | np.abs(literals) - 1)[literals != 0])
        owner, variable = np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**32)
        zero = np.zeros(len(owner), int)
        rows = np.column_stack((count + owner, variable, starts[owner], 2 * variable, zero, zero))
        rules = Rules(np.append(falsified, literals), rows, Costs(weights[owner], hard[owner]))
        empty = Costs(weights[clause] * (literals == 0), hard[clause] & (literals == 0))
        unary = Costs(*map(np.append, Costs.none(2 * count), empty))
        return CostModel(self, np.append(np.full(count, 2), sizes), unary, rules=rules)

    def _names(self, variables: Array) -> str:
        return f"the empty hard clauses {listed(variables - len(self.variables) + 1)}"

    def _state_of(self, truth: Array) -> Array:
        """The state in which each clause picks a true literal if it has one."""
        sizes, literals = self._literals
        holds = (np.append(0, truth)[np.abs(literals)] == (literals > 0)) & (literals != 0)
        picks = np.maximum.reduceat(runs(sizes)[1] * holds, np.cumsum(sizes) - sizes)
        return np.append(truth, picks).astype(np.int32)

    def _tightened(self, state: Array) -> Array:
        return self._state_of(state[: len(self.variables)])

    def _check(self, solution: Any) -> Report:
        entries, faults = entries_by_place(solution, self._labels)
        true = set()
        for place, name in enumerate(self.variables):
            if _is_truth(entries.get(place)):
                true.add(name if entries[place] else -name)
            else:
                faults.append(Violation("domain", (name,), f"variable {name} is not true or false"))
        if len(true) < len(self.variables):
            return Report(False, None, tuple(faults))
        penalties: list[Violation] = []
        total: float = 0
        for at, (clause, weight) in enumerate(zip(self.clauses, self.weights, strict=True), 1):
            if not true.isdisjoint(clause):
                continue
            if weight == math.inf:
                message = f"the hard clause {at} ({listed(clause)}) is false"
                faults.append(Violation("clause", (at,), message))
                continue
            total += weight
            if len(penalties) < MOST_LISTED:
                message = f"clause {at} ({listed(clause)}) is false, at {weight}"
                penalties.append(Violation("clause", (at,), message, weight))
        return Report(not faults, total, tuple(faults), tuple(penalties))

    def _encode(self, solution: Any) -> Array:
        truth = np.zeros(len(self.variables), int)
        for place, value in self._labels.keyed(solution, "the solution").items():
            if not _is_truth(value):
                raise InputError(f"variable {place + 1} is {shown(value)}, expected true or false")
            truth[place] = value
        return self._state_of(truth)

    def _decode(self, state: Array) -> dict[int, bool]:
        return dict(zip(self.variables, map(bool, state.tolist()), strict=False))

    def _check_seconds(self) -> float:
        return 2e-6 * (len(self.clauses) + len(self.variables))

    def _facts(self) -> dict[str, Any]:
        return {
            "variables": len(self.variables),
            "clauses": len(self.clauses),
            "hard clauses": self.weights.count(math.inf),
        }


def _in_order_of(clauses: Any, weights: Any) -> Any:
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


def _is_truth(value: Any) -> bool:
    return isinstance(value, int | np.integer | np.bool_) and value in (0, 1)
