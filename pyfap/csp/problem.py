"""Variables with any domains, and penalties on values and on pairs of values."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pyfap.csp.model import CostModel, CostProblem, Costs
from pyfap.csp.tables import Table, goes_by_value, largest_magnitude, read_tables
from pyfap.engine import frames
from pyfap.engine.errors import InputError, listed, shown
from pyfap.engine.labels import Label, Labels, is_keyed, sequence
from pyfap.engine.numbers import LARGEST, Array, is_whole, number, whole
from pyfap.engine.problem import choice, entries_by_place
from pyfap.engine.report import MOST_LISTED, Report, Violation
from pyfap.engine.slips import distinct_labels

MAX_DOMAIN = 100_000
MAX_VALUES = 50_000_000  # in all domains, and in all distinct tables


def ensure_no_overflow(worst: float, place: str) -> None:
    if worst > LARGEST:
        raise InputError(f"with {place}, the costs could add up to more than 2^62 and overflow")


def _terms(binary: Any) -> list[list[Any]]:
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
        return [[*key, it] if isinstance(key, tuple) else [key] for key, it in binary.items()]
    return [sequence(term, "a term") or [None] for term in sequence(binary, "binary")]


class PartialCSP(CostProblem):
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
        add up. One object that serves many pairs is stored once.
    constant
        Added to every total.
    upper_bound
        A solution's total must stay below it.
    """

    kind = "csp"
    _options = ("objective",)

    def __init__(
        self,
        domains: Any,
        unary: Any = None,
        binary: Any = None,
        *,
        constant: float = 0,
        upper_bound: float | None = None,
        objective: str = "cost",
    ) -> None:
        self.objective = choice(objective, "objective", ("cost",))
        if frames.is_frame(domains):
            domains = frames.frame_lists(domains, "variable", "domains")
        given = list(
            domains.items() if is_keyed(domains) else enumerate(sequence(domains, "domains"))
        )
        self._labels = distinct_labels([variable for variable, _ in given], "variable")
        self.variables = self._labels.names
        self._domains = tuple(self._read_domains(given))
        self.constant = number(constant, "constant", -LARGEST)
        self.upper_bound = (
            None if upper_bound is None else number(upper_bound, "upper_bound", -LARGEST, 2**64)
        )
        self._unary = self._read_unary(unary)
        self._tables, self._uses = self._read_binary(binary)
        self._ensure_no_overflow()

    def _read_domains(self, given: list[tuple[Label, Any]]) -> Iterator[Labels]:
        known: dict[Any, Labels] = {}
        total = 0
        for variable, values in given:
            name = f"the domain of {shown(variable)}"
            if is_whole(values):
                key: Any = range(whole(values, name, 1, MAX_DOMAIN))
                values = key
            else:
                values = sequence(values, name)
                whole(len(values), f"the size of {name}", 1, MAX_DOMAIN)
                key = repr(values)
            total = whole(total + len(values), "the number of values in all domains", 0, MAX_VALUES)
            if key not in known:
                known[key] = Labels(values, "value")
            yield known[key]

    def _read_unary(self, unary: Any) -> dict[int, Costs]:
        if frames.is_frame(unary):
            by_row = frames.has_labels_down(unary, self._labels, "unary")
            given = self._labels.keyed(unary.T if by_row else unary, "unary")
            # One frame serves different domains by leaving the other values blank.
            for place, column in given.items():
                is_known = [self._domains[place].find(it) is not None for it in column.index]
                given[place] = column[column.notna() | np.array(is_known, bool)]
        else:
            given = self._labels.keyed(unary, "unary")
        tables = [
            Table(source, [self.variables[place]], [self._domains[place]])
            for place, source in given.items()
        ]
        return dict(zip(given, read_tables(tables), strict=True))

    def _read_binary(self, binary: Any) -> tuple[tuple[Costs, ...], Array]:
        tables: list[Table] = []
        known: dict[tuple[int, int, int], int] = {}
        uses, entries = [], 0
        for *scope, source in _terms(binary):
            one, other = self._ends(scope)
            down, across = self._domains[one], self._domains[other]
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
        return tuple(read_tables(tables)), np.array(uses, np.int64).reshape(-1, 3)

    def _ends(self, scope: list[Label]) -> tuple[int, int]:
        if len(scope) == 2:
            one, other = map(self._labels.find, scope)
            if one is not None and other is not None and one != other:
                return one, other
        name = f"binary[{listed(map(shown, scope))}]"
        for variable in scope:
            self._labels.index(variable, name)
        raise InputError(f"{name} must join exactly two different variables")

    def _ensure_no_overflow(self) -> None:
        largest = largest_magnitude([*self._unary.values(), *self._tables])
        if abs(self.constant) + 2 * largest * (len(self._unary) + len(self._uses)) < LARGEST / 2:
            return

        def reach(costs: Costs) -> float:
            low, high = costs.extremes()
            return max(high, 0) - min(low, 0)

        worst = abs(self.constant)
        for place, costs in self._unary.items():
            worst += reach(costs)
            ensure_no_overflow(worst, f"unary[{shown(self.variables[place])}]")
        reaches = [reach(table) for table in self._tables]
        for one, other, table in self._uses.tolist():
            worst += reaches[table]
            if worst > LARGEST:
                ensure_no_overflow(worst, f"binary[{listed(self._labels.take((one, other)))}]")

    @property
    def domains(self) -> dict[Label, tuple[Any, ...]]:
        return {name: it.names for name, it in zip(self.variables, self._domains, strict=True)}

    def _arguments(self) -> dict[str, Any]:
        names = self.variables
        return {
            "domains": self.domains,
            "unary": {names[place]: costs for place, costs in self._unary.items()},
            "binary": [(names[u], names[v], self._tables[at]) for u, v, at in self._uses.tolist()],
            "constant": self.constant,
            "upper_bound": self.upper_bound,
        }

    @cached_property
    def _model(self) -> CostModel:
        sizes = [len(domain) for domain in self._domains]
        rows = [self._unary.get(place) or Costs.none(size) for place, size in enumerate(sizes)]
        unary = Costs(*map(np.concatenate, zip(Costs.none(0), *rows, strict=True)))
        limit = math.inf if self.upper_bound is None else self.upper_bound
        return CostModel(
            self, np.array(sizes, int), unary, self._tables, self._uses, None, self.constant, limit
        )

    def _functions(self) -> list[tuple[tuple[int, ...], Costs]]:
        """Each table with the positions of its variables."""
        binary = (((one, other), self._tables[table]) for one, other, table in self._uses.tolist())
        return [*(((place,), costs) for place, costs in self._unary.items()), *binary]

    def _names(self, variables: Array) -> str:
        return f"the variables {listed(self._labels.take(variables))}"

    def _check(self, solution: Any) -> Report:
        entries, faults = entries_by_place(solution, self._labels)
        chosen = {}
        for place, name in enumerate(self.variables):
            found = self._domains[place].find(entries[place]) if place in entries else None
            if found is None:
                fault = "a value outside its domain" if place in entries else "no value"
                faults.append(Violation("domain", (name,), f"variable {name} has {fault}"))
            else:
                chosen[place] = found
        if len(chosen) < len(self.variables):
            return Report(False, None, tuple(faults))
        paid = [self.constant]
        penalties: list[Violation] = []
        for scope, costs in self._functions():
            index = tuple(chosen[place] for place in scope)
            cost = costs.values[index].item()
            paid.append(cost)
            if costs.forbidden[index] or (cost and len(penalties) < MOST_LISTED):
                names = tuple(self._labels.take(scope))
                choices = " with ".join(f"{self.variables[it]} = {entries[it]}" for it in scope)
                if cost:
                    penalties.append(Violation("penalty", names, f"{choices} costs {cost}", cost))
                else:
                    faults.append(Violation("forbidden", names, f"{choices} is forbidden"))
        total = sum(paid) if all(isinstance(cost, int) for cost in paid) else math.fsum(paid)
        if self.upper_bound is not None and total >= self.upper_bound:
            message = f"the total {total} is not below the upper bound {self.upper_bound}"
            faults.append(Violation("upper-bound", (), message))
        return Report(not faults, total, tuple(faults), tuple(penalties))

    def _encode(self, solution: Any) -> Array:
        state = np.zeros(len(self.variables), np.int32)
        for place, value in self._labels.keyed(solution, "the solution").items():
            state[place] = self._domains[place].index(value, f"variable {self.variables[place]}")
        return state

    def _decode(self, state: Array) -> dict[Label, Any]:
        return {
            name: it[at] for name, it, at in zip(self.variables, self._domains, state, strict=True)
        }

    def _check_seconds(self) -> float:
        return 5e-6 * (len(self._uses) + len(self.variables))

    def _facts(self) -> dict[str, Any]:
        return {
            "variables": len(self.variables),
            "values": sum(map(len, self._domains)),
            "binary functions": len(self._uses),
            "distinct tables": len(self._tables),
        }
