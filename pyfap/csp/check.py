"""Checks values against the penalties or clauses as given. It shares nothing with a search."""

import math
from collections.abc import Iterator
from itertools import compress, count, islice, pairwise
from operator import mul

import numpy as np

from pyfap.base.data import entries_by_place
from pyfap.base.errors import listed
from pyfap.base.numbers import Flags, Ints
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.csp.data import CspData, MaxSatData, is_truth


def _broken_rules(data: CspData, taken: Ints) -> Iterator[Violation]:
    def choice(place: int) -> str:
        return f"{data.variables[place]} = {data.domains[place][taken[place]]}"

    for group in data.different:
        holders: dict[object, int] = {}
        for place in group:
            first = holders.setdefault(data.domains[place][taken[place]], place)
            if first != place:
                message = f"{choice(first)} and {choice(place)}, but they must differ"
                yield Violation("different", tuple(data.labels.take((first, place))), message)
    if data.forbidden:
        rows = data.forbidden.rows
        hits = (taken[rows[:, 0]] == rows[:, 1]) & (taken[rows[:, 2]] == rows[:, 3])
        for one, other in np.unique(np.sort(rows[hits][:, ::2]), axis=0).tolist():
            message = f"{choice(one)} with {choice(other)} is forbidden"
            yield Violation("forbidden", tuple(data.labels.take((one, other))), message)


def _binary_entries(data: CspData, taken: Ints) -> tuple[list[float], Flags]:
    """For each use of a table, its entry at these values, and whether that is forbidden."""
    entries, are_forbidden = np.zeros(len(data.uses), object), np.zeros(len(data.uses), bool)
    order = np.argsort(data.uses[:, 2], kind="stable")
    ends = np.searchsorted(data.uses[order, 2], range(len(data.tables) + 1)).tolist()
    downs, acrosses = taken[data.uses[order, :2]].T
    for table, (start, end) in zip(data.tables, pairwise(ends), strict=True):
        index, uses = (downs[start:end], acrosses[start:end]), order[start:end]
        entries[uses], are_forbidden[uses] = table.values[index], table.forbidden[index]
    return entries.tolist(), are_forbidden


def check_values(data: CspData, solution: object) -> Report:
    entries, faults = entries_by_place(solution, data.labels)
    chosen = {}
    for place, name in enumerate(data.variables):
        found = data.domains[place].find(entries[place]) if place in entries else None
        if found is None:
            fault = "a value outside its domain" if place in entries else "no value"
            faults.append(Violation("domain", (name,), f"variable {name} has {fault}"))
        else:
            chosen[place] = found
    if len(chosen) < len(data.variables):
        return Report(False, None, tuple(faults))
    taken = np.array([chosen[place] for place in range(len(chosen))], int)
    own = [
        (costs.values[taken[at]].item(), costs.forbidden[taken[at]])
        for at, costs in data.unary.items()
    ]
    entries_hit, are_forbidden = _binary_entries(data, taken)
    costs = [*(cost for cost, _ in own), *map(mul, entries_hit, data.use_weights)]
    paid, unary = [data.constant, *costs], list(data.unary)

    def violation(term: int, rule: str, ending: str, amount: float = 1) -> Violation:
        scope = [unary[term]] if term < len(unary) else data.uses[term - len(unary), :2].tolist()
        choices = " with ".join(f"{data.variables[it]} = {entries[it]}" for it in scope)
        return Violation(rule, tuple(data.labels.take(scope)), f"{choices} {ending}", amount)

    broken = np.flatnonzero(np.append([is_shut for _, is_shut in own], are_forbidden))
    faults += (violation(term, "forbidden", "is forbidden") for term in broken.tolist())
    priced = islice(compress(count(), costs), MOST_LISTED)
    penalties = [violation(term, "penalty", f"costs {costs[term]}", costs[term]) for term in priced]
    faults += _broken_rules(data, taken)
    total = sum(paid) if all(isinstance(cost, int) for cost in paid) else math.fsum(paid)
    if data.upper_bound is not None and total >= data.upper_bound:
        message = f"the total {total} is not below the upper bound {data.upper_bound}"
        faults.append(Violation("upper-bound", (), message))
    return Report(not faults, total, tuple(faults), tuple(penalties))


def check_clauses(data: MaxSatData, solution: object) -> Report:
    entries, faults = entries_by_place(solution, data.labels)
    true = set()
    for place in range(len(data.variables)):
        name = place + 1
        if is_truth(entries.get(place)):
            true.add(name if entries[place] else -name)
        else:
            faults.append(Violation("domain", (name,), f"variable {name} is not true or false"))
    if len(true) < len(data.variables):
        return Report(False, None, tuple(faults))
    penalties: list[Violation] = []
    total: float = 0
    for at, (clause, weight) in enumerate(zip(data.clauses, data.weights, strict=True), 1):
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
