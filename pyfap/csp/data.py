"""What a partial CSP and a MAX-SAT formula hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Label, Labels
from pyfap.base.numbers import Ints
from pyfap.csp.costs import Costs

CspSolution: TypeAlias = dict[Label, Label]  # by variable, its value
MaxSatSolution: TypeAlias = dict[Label, bool]


class ForbiddenPairs(NamedTuple):
    rows: Ints  # of (variable, its value's position, variable, its value's position)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CspData(ProblemData):
    domains: tuple[Labels, ...]
    unary: dict[int, Costs]
    tables: tuple[Costs, ...]  # each distinct binary table once
    uses: Ints  # rows of (variable, variable, table)
    constant: float
    upper_bound: float | None
    weights: tuple[float, ...] | None = None  # by use, unless all are 1
    different: tuple[tuple[int, ...], ...] = ()
    forbidden: ForbiddenPairs | None = None

    @property
    def has_rules(self) -> bool:
        """Whether it has hard rules outside its tables."""
        return bool(self.different) or self.forbidden is not None

    @property
    def use_weights(self) -> Sequence[float]:
        return (1,) * len(self.uses) if self.weights is None else self.weights

    @property
    def variables(self) -> tuple[Label, ...]:
        return self.labels.names

    @property
    def values_by_variable(self) -> dict[Label, tuple[Label, ...]]:
        return {name: it.names for name, it in zip(self.variables, self.domains, strict=True)}

    def functions(self) -> list[tuple[tuple[int, ...], Costs, float]]:
        """Each table with the positions of its variables, and its weight."""
        uses = zip(self.uses.tolist(), self.use_weights, strict=True)
        binary = (((one, other), self.tables[at], weight) for (one, other, at), weight in uses)
        return [*(((place,), costs, 1) for place, costs in self.unary.items()), *binary]

    def terms(self, tables: Sequence[object]) -> list[tuple[object, ...]]:
        """The binary terms by label, with these in place of the tables."""
        names, uses = self.variables, zip(self.uses.tolist(), self.use_weights, strict=True)
        return [
            (names[u], names[v], tables[at], *([] if weight == 1 else [weight]))
            for (u, v, at), weight in uses
        ]

    def arguments(self) -> dict[str, object]:
        names, domains = self.variables, self.domains
        rules: dict[str, object] = {}
        if self.different:
            rules["different"] = [self.labels.take(group) for group in self.different]
        if self.forbidden:
            rules["forbidden"] = [
                (names[u], domains[u][a], names[v], domains[v][b])
                for u, a, v, b in self.forbidden.rows.tolist()
            ]
        return {
            "domains": self.values_by_variable,
            "unary": {names[place]: costs for place, costs in self.unary.items()},
            "binary": self.terms(self.tables),
            "constant": self.constant,
            "upper_bound": self.upper_bound,
        } | rules

    def plain(self) -> dict[str, object]:
        def listing(costs: Costs) -> object:
            return np.where(costs.forbidden, math.inf, costs.values.astype(object)).tolist()

        return super().plain() | {
            "unary": {self.variables[at]: listing(costs) for at, costs in self.unary.items()},
            "binary": self.terms([listing(table) for table in self.tables]),
        }

    def facts(self) -> dict[str, int]:
        rules = {
            "groups that differ": len(self.different),
            "forbidden pairs": len(self.forbidden.rows) if self.forbidden else 0,
        }
        return {
            "variables": len(self.variables),
            "values": sum(map(len, self.domains)),
            **{name: count for name, count in rules.items() if count},
            "binary functions": len(self.uses),
            "distinct tables": len(self.tables),
        }

    def positions(self, solution: object) -> Ints:
        positions = np.zeros(len(self.variables), np.int32)
        for place, value in self.labels.keyed(solution, "the solution").items():
            positions[place] = self.domains[place].index(value, f"variable {self.variables[place]}")
        return positions

    def solution_at(self, positions: Ints) -> CspSolution:
        return {
            name: it[at]
            for name, it, at in zip(self.variables, self.domains, positions, strict=True)
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MaxSatData(ProblemData):
    clauses: tuple[tuple[int, ...], ...]
    weights: tuple[float, ...]  # infinite for a hard clause

    @property
    def variables(self) -> tuple[Label, ...]:
        return self.labels.names

    def arguments(self) -> dict[str, object]:
        return {"clauses": self.clauses, "weights": self.weights, "variables": len(self.variables)}

    def facts(self) -> dict[str, int]:
        return {
            "variables": len(self.variables),
            "clauses": len(self.clauses),
            "hard clauses": self.weights.count(math.inf),
        }

    def positions(self, solution: object) -> Ints:
        """1 for each true variable, and 0 for each that is false or absent."""
        truth = np.zeros(len(self.variables), int)
        for place, value in self.labels.keyed(solution, "the solution").items():
            if not is_truth(value):
                raise InputError(f"variable {place + 1} is {shown(value)}, expected true or false")
            truth[place] = value
        return truth

    def solution_at(self, positions: Ints) -> MaxSatSolution:
        return dict(zip(self.variables, map(bool, positions.tolist()), strict=False))


def is_truth(value: object) -> bool:
    return isinstance(value, int | np.integer | np.bool_) and value in (0, 1)
