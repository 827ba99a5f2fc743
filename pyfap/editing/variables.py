"""Solutions with one value a member: of links, of a partial CSP, and of MAX-SAT."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Labels
from pyfap.base.numbers import is_whole
from pyfap.csp.data import CspData, MaxSatData, is_truth
from pyfap.editing.draft import Draft, Share, replace_in
from pyfap.links.data import Constraint, LinkData


def _every_value(draft: Draft, labels: Labels, solution: object) -> list[Any]:
    given = labels.keyed(solution, "the solution")
    for member, label in enumerate(labels.names):
        if member not in given:
            raise InputError(f"the solution has no value for {labels.noun} {shown(label)}")
    return [draft.checked(member, given[member]) for member in range(len(labels))]


class LinkDraft(Draft):
    def __init__(self, data: LinkData, solution: object) -> None:
        self.data, self.labels = data, data.labels
        self.values = _every_value(self, data.labels, solution)
        self.used = Counter(self.values)
        self.rules: list[list[Constraint]] = [[] for _ in self.values]
        for rule in data.constraints:
            self.rules[rule.one].append(rule)
            self.rules[rule.other].append(rule)

    def checked(self, member: int, value: object) -> int:
        if not (is_whole(value) and value in self.data.domains[member]):
            raise InputError(f"link {shown(self.labels[member])} has no frequency {shown(value)}")
        return int(value)

    def put(self, member: int, value: int) -> None:
        replace_in(self.used, [self.values[member]], [value])
        self.values[member] = value

    def _is_hard(self, cost: float) -> bool:
        return cost == math.inf or (cost > 0 and self.data.objective != "cost")

    def share(self, member: int) -> Share:
        plan, paid = self.values, []
        for one, other, operator, wanted, cost in self.rules[member]:
            distance = abs(plan[one] - plan[other])
            if not (distance > wanted if operator == ">" else distance == wanted):
                paid.append(cost)
        frequency, price = self.data.assigned.get(member, (0, 0))
        own = 0 if plan[member] == frequency else price
        cost = sum(it for it in (own, *paid) if not self._is_hard(it))
        return Share(cost, self._is_hard(own), sum(map(self._is_hard, paid)))

    def extent(self) -> int:
        if self.data.objective == "span":
            return max(self.used, default=0)
        return len(self.used) if self.data.objective == "order" else 0

    def options(self, member: int, at: int) -> Iterator[tuple[int, int]]:
        return ((it, it) for it in self.data.domains[member])


class CspDraft(Draft):
    def __init__(self, data: CspData, solution: object) -> None:
        self.data, self.labels = data, data.labels
        self.values = _every_value(self, data.labels, solution)
        self.places = data.positions(solution)
        self.tables: list[list[tuple[int, int, int, float]]] = [[] for _ in self.values]
        for (one, other, table), weight in zip(data.uses.tolist(), data.use_weights, strict=True):
            self.tables[one].append(term := (one, other, table, weight))
            self.tables[other].append(term)
        self.groups: list[list[tuple[int, ...]]] = [[] for _ in self.values]
        for group in data.different:
            for member in group:
                self.groups[member].append(group)
        rows = data.forbidden.rows if data.forbidden else np.zeros((0, 4), np.int32)
        rows = np.vstack((rows, rows[:, [2, 3, 0, 1]]))
        self.forbidden = rows[np.argsort(rows[:, 0], kind="stable")]
        self.starts = np.searchsorted(self.forbidden[:, 0], range(len(self.values) + 1)).tolist()

    def checked(self, member: int, value: object) -> object:
        domain = self.data.domains[member]
        if (place := domain.find(value)) is None:
            raise InputError(f"variable {shown(self.labels[member])} has no value {shown(value)}")
        return domain[place]

    def put(self, member: int, value: object) -> None:
        self.values[member] = value
        self.places[member] = self.data.domains[member].index(value, "the change")

    def share(self, member: int) -> Share:
        places, own = self.places, self.data.unary.get(member)
        cost = own.values.item(places[member]) if own else 0
        breaks = 0
        for one, other, table, weight in self.tables[member]:
            values, forbidden = self.data.tables[table]
            cost += weight * values.item(places[one], places[other])
            breaks += forbidden.item(places[one], places[other])
        for group in self.groups[member]:
            breaks += sum(self.values[it] == self.values[member] for it in group) - 1
        if len(rows := self.forbidden[self.starts[member] : self.starts[member + 1]]):
            breaks += int(
                ((rows[:, 1] == places[member]) & (rows[:, 3] == places[rows[:, 2]])).sum()
            )
        return Share(cost, bool(own and own.forbidden[places[member]]), breaks)

    def admits(self, objective: float) -> bool:
        return self.data.upper_bound is None or objective < self.data.upper_bound

    def options(self, member: int, at: int) -> Iterator[tuple[object, object]]:
        return ((it, it) for it in self.data.domains[member].names)


class ClauseDraft(Draft):
    def __init__(self, data: MaxSatData, solution: object) -> None:
        self.data, self.labels = data, data.labels
        self.values = _every_value(self, data.labels, solution)
        self.clauses: list[list[int]] = [[] for _ in self.values]
        for at, clause in enumerate(data.clauses):
            for variable in set(map(abs, clause)):
                self.clauses[variable - 1].append(at)

    def checked(self, member: int, value: object) -> bool:
        if not is_truth(value):
            raise InputError(f"variable {member + 1} is {shown(value)}, expected true or false")
        return bool(value)

    def _paid(self, clause: int) -> float:
        holds = any(self.values[abs(it) - 1] == (it > 0) for it in self.data.clauses[clause])
        return 0 if holds else self.data.weights[clause]

    def share(self, member: int) -> Share:
        paid = list(map(self._paid, self.clauses[member]))
        return Share(sum(it for it in paid if it != math.inf), paid.count(math.inf), 0)

    def breaks(self) -> int:
        return list(map(self._paid, range(len(self.data.clauses)))).count(math.inf)

    def options(self, member: int, at: int) -> Iterator[tuple[bool, bool]]:
        return ((it, it) for it in (False, True))
