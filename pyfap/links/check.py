"""Checks frequencies against the constraints as given. It shares nothing with a search."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pyfap.base.data import entries_by_place
from pyfap.base.errors import shown
from pyfap.base.numbers import is_whole, whole
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.links.data import Constraint, LinkData


def _broken(data: LinkData, plan: list[int]) -> Iterator[tuple[float, Constraint | int]]:
    """Each broken constraint and moved link, with its cost."""
    for constraint in data.constraints:
        one, other, operator, wanted, cost = constraint
        distance = abs(plan[one] - plan[other])
        if cost and not (distance > wanted if operator == ">" else distance == wanted):
            yield cost, constraint
    for link, (frequency, cost) in data.assigned.items():
        if cost and plan[link] != frequency:
            yield cost, link


def _described(data: LinkData, broken: Constraint | int, plan: list[int]) -> Violation:
    if isinstance(broken, int):
        name, before = data.links[broken], data.assigned[broken][0]
        message = f"link {name} has moved from {before} to {plan[broken]}"
        return Violation("mobility", (name,), message)
    names = data.links[broken.one], data.links[broken.other]
    one, other = plan[broken.one], plan[broken.other]
    need = "more than" if broken.operator == ">" else "exactly"
    message = (
        f"links {names[0]} and {names[1]}: {one} and {other} are {abs(one - other)} "
        f"apart, but need {need} {broken.distance}"
    )
    return Violation("distance", names, message)


def check_frequencies(data: LinkData, solution: object) -> Report:
    entries, faults = entries_by_place(solution, data.labels)
    plan = []
    for link, name in enumerate(data.links):
        frequency = entries.get(link)
        if is_whole(frequency) and frequency in data.domains[link]:
            plan.append(whole(frequency, "a frequency"))
        else:
            fault = f"{shown(frequency)}, outside its domain" if link in entries else "no frequency"
            faults.append(Violation("domain", (name,), f"link {name} has {fault}"))
    if len(plan) < len(data.links):
        return Report(False, None, tuple(faults))
    penalties: list[Violation] = []
    paid: float = 0
    for cost, broken in _broken(data, plan):
        if cost == math.inf or data.objective != "cost":
            if len(faults) < MOST_LISTED:
                faults.append(_described(data, broken, plan))
            continue
        paid += cost
        if len(penalties) < MOST_LISTED:
            found = _described(data, broken, plan)
            penalties.append(replace(found, message=f"{found}, at {cost}", amount=cost))
    objective = {"cost": paid, "span": max(plan, default=0), "order": len(set(plan))}
    return Report(not faults, objective[data.objective], tuple(faults), tuple(penalties))
