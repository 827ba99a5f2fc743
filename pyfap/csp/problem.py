"""Variables with any domains, and penalties on values and on pairs of values."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pyfap.csp.model import CostModel, CostProblem, Costs
from pyfap.engine.errors import InputError, listed, shown
from pyfap.engine.labels import Label, Labels, is_keyed, sequence
from pyfap.engine.numbers import LARGEST, Array, checked, frozen, is_whole, number, whole
from pyfap.engine.problem import choice, entries_by_place
from pyfap.engine.report import MOST_LISTED, Report, Violation

MAX_DOMAIN = 100_000
MAX_VALUES = 50_000_000  # in all domains, and in all distinct tables


def ensure_no_overflow(worst: float, place: str) -> None:
    if worst > LARGEST:
        raise InputError(f"with {place}, the costs could add up to more than 2^62 and overflow")


def _costs(table: Any, axes: list[Labels], name: str) -> Costs:
    """From an array, a mapping by values, or a function of them. Infinity forbids."""
    shape = tuple(map(len, axes))
    if isinstance(table, Costs):
        return table
    if callable(table):
        grid = np.ndindex(shape)
        table = [table(*(axis[at] for axis, at in zip(axes, index, strict=True))) for index in grid]
        array = np.array(table, object).reshape(shape)
    elif is_keyed(table):
        array = np.zeros(shape, object)
        for key, cost in table.items():
            values = (key,) if len(axes) == 1 else key
            if not isinstance(values, tuple) or len(values) != len(axes):
                raise InputError(f"{name} has the key {shown(key)}, expected a pair of values")
            array[tuple(axis.index(it, name) for axis, it in zip(axes, values, strict=True))] = cost
    else:
        # As objects, large integers stay exact beside an infinity.
        array = table if isinstance(table, np.ndarray) else np.array(table, object)
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, expected {shape}")
    forbidden = np.asarray(array == math.inf, bool)

    def place(at: int) -> str:
        index = np.unravel_index(at, shape)
        return f"{name} at {listed(axis[it] for axis, it in zip(axes, index, strict=True))}"

    values = checked(np.where(forbidden, 0, array), place, -LARGEST)
    return Costs(frozen(values), frozen(forbidden))


class PartialCSP(CostProblem):
    """Give each variable a value from its domain, at the least total penalty.

    A penalty is an integer or a real, and ``math.inf`` forbids. A table of them is an array in the
    order of the domains, a mapping by values (0 where absent), or a function of the values.
    A solution is ``{variable: value}``.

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
        given = list(
            domains.items() if is_keyed(domains) else enumerate(sequence(domains, "domains"))
        )
        self._labels = Labels([variable for variable, _ in given], "variable")
        self.variables = self._labels.names
        self._domains = tuple(self._read_domains(given))
        self.constant = number(constant, "constant", -LARGEST)
        self.upper_bound = (
            None if upper_bound is None else number(upper_bound, "upper_bound", -LARGEST, 2**64)
        )
        self._unary = {
            place: _costs(table, [self._domains[place]], f"unary[{shown(self.variables[place])}]")
            for place, table in self._labels.keyed(unary, "unary").items()
        }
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

    def _read_binary(self, binary: Any) -> tuple[tuple[Costs, ...], Array]:
        if is_keyed(binary):
            binary = [
                (*key, it) if isinstance(key, tuple) else (key,) for key, it in binary.items()
            ]
        tables: list[Costs] = []
        known: dict[tuple[int, ...], int] = {}
        uses, entries = [], 0
        terms = (
            [] if binary is None else [sequence(it, "a term") for it in sequence(binary, "binary")]
        )
        for *scope, table in (term or [None] for term in terms):
            name = f"binary[{listed(map(shown, scope))}]"
            ends = [self._labels.index(variable, name) for variable in scope]
            if len(set(ends)) != 2 or len(ends) != 2:
                raise InputError(f"{name} must join exactly two different variables")
            axes = [self._domains[end] for end in ends]
            by_value = callable(table) or is_keyed(table)
            key = (id(table), *map(id if by_value else len, axes))
            if key not in known:
                entries += len(axes[0]) * len(axes[1])
                whole(entries, f"with {name}, the number of entries in tables", 0, MAX_VALUES)
                known[key] = len(tables)
                tables.append(_costs(table, axes, name))
            uses.append((*ends, known[key]))
        return tuple(tables), np.array(uses, np.int64).reshape(-1, 3)

    def _ensure_no_overflow(self) -> None:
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
