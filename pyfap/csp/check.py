"""Checks values against the penalties or clauses as given. It shares nothing with a search."""

import math

from pyfap.base.data import entries_by_place
from pyfap.base.errors import listed
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.csp.data import CspData, MaxSatData, is_truth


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
    paid = [data.constant]
    penalties: list[Violation] = []
    for scope, costs in data.functions():
        index = tuple(chosen[place] for place in scope)
        cost = costs.values[index].item()
        paid.append(cost)
        if costs.forbidden[index] or (cost and len(penalties) < MOST_LISTED):
            names = tuple(data.labels.take(scope))
            choices = " with ".join(f"{data.variables[it]} = {entries[it]}" for it in scope)
            if cost:
                penalties.append(Violation("penalty", names, f"{choices} costs {cost}", cost))
            else:
                faults.append(Violation("forbidden", names, f"{choices} is forbidden"))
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
