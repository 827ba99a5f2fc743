"""Checks a plan against a project's rules. It shares nothing with a search."""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from pyfap.base.data import entries_by_place
from pyfap.base.pacing import paced
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.channels.check import listed_plan, restriction_faults, suspect_cells
from pyfap.rules.audit import RuleAudit, audit
from pyfap.rules.data import RuleData


def completed_plan(data: RuleData, solution: object) -> tuple[list[list[int]], list[Violation]]:
    """The channels by position, and what is wrong with their form. Kept cells may be left out."""
    entries, faults = entries_by_place(solution, data.labels)
    for cell in np.flatnonzero(~data.planned).tolist():
        entries.setdefault(cell, list(data.current[cell]))
    return listed_plan(data.labels, data.demand, entries, faults), faults


def _cell_faults(data: RuleData, plan: list[list[int]]) -> Iterator[Violation]:
    for cell in suspect_cells(data.restrictions, plan):
        label, channels = data.cells[cell], plan[cell]
        if data.planned[cell]:
            yield from restriction_faults(data.restrictions, cell, label, channels, data.has_roles)
            if len(set(channels)) < len(channels):
                yield Violation("repeat", (label,), f"cell {label} uses one channel twice")
    for cell in np.flatnonzero(~data.planned).tolist():
        if tuple(plan[cell]) != data.current[cell]:
            label, kept = data.cells[cell], " ".join(map(str, data.current[cell])) or "no channel"
            yield Violation("kept", (label,), f"cell {label} is not planned, and must keep {kept}")


def _described(data: RuleData, found: RuleAudit, most: int) -> Iterator[Violation]:
    """The dearest first."""
    rule, (rows, columns, costs) = found.rule, found.counted.cells
    for at in paced(np.argsort(-costs, kind="stable")[:most].tolist()):
        names = data.cells[rows[at]], data.cells[columns[at]]
        one, other = found.counted.channels[at].tolist()
        who = f"cell {names[0]}" if rows[at] == columns[at] else f"cells {names[0]} and {names[1]}"
        message = f"{rule.name}: {who}: {rule.test.fault(one, other)}"
        if not rule.is_hard:
            message += f", at {costs[at]:,.10g}"
        yield Violation(rule.name, names, message, costs[at].item(), (one, other))


def _listing(data: RuleData, audits: list[RuleAudit]) -> list[Violation]:
    most = max(MOST_LISTED // max(len(audits), 1), 1)
    return [fault for found in audits for fault in _described(data, found, most)]


def check_rules(data: RuleData, solution: object) -> Report:
    plan, faults = completed_plan(data, solution)
    faults += islice(_cell_faults(data, plan), MOST_LISTED)
    found = audit(data, plan)
    broken = [it for it in found.rules if it.counted.cells.size]
    faults += _listing(data, [it for it in broken if it.rule.is_hard])
    tallies = tuple(it.tally for it in found.rules)
    objective: float
    if data.objective == "span":
        channels = list(chain.from_iterable(plan))
        objective = max(channels, default=0) - min(channels, default=0)
    elif all(isinstance(it.cost, int) for it in tallies):
        objective = sum(it.cost for it in tallies)
    else:
        objective = math.fsum(it.cost for it in tallies)
    worst = np.argsort(-found.cell_costs, kind="stable")[: np.count_nonzero(found.cell_costs)]
    return Report(
        valid=not faults,
        objective=objective,
        violations=tuple(faults),
        penalties=tuple(_listing(data, [it for it in broken if not it.rule.is_hard])),
        contributors={data.cells[cell]: float(found.cell_costs[cell]) for cell in worst},
        rules=tallies,
    )
