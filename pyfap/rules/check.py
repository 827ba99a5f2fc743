"""Checks a plan against a project's rules. It shares nothing with a search."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from pyfap.base.data import entries_by_place
from pyfap.base.pacing import paced
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.channels.check import listed_plan, restriction_faults, suspect_cells
from pyfap.rules.audit import RuleAudit, audit
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Rule, Separation

GSM_SEAM = 800  # between two numbers of one band: with more, 1023 lies below 0


def completed_plan(data: RuleData, solution: object) -> tuple[list[list[int]], list[Violation]]:
    """The channels by position, and what is wrong with their form. Kept cells may be left out."""
    entries, faults = entries_by_place(solution, data.labels)
    for cell in np.flatnonzero(~data.planned).tolist():
        entries.setdefault(cell, list(data.current[cell]))
    return listed_plan(data.labels, data.demand, entries, faults), faults


def _air_faults(data: RuleData, plan: list[list[int]]) -> Iterator[Violation]:
    if (air := data.by_frequency) is None:
        return
    limits = data.restrictions
    bands = [frozenset(limits.band(place) or ()) for place in (0, 1)]
    for cell in paced(np.flatnonzero(data.planned).tolist()):
        for rule, channel, cause in air.faults(cell, plan[cell], limits.blocked.get(cell, ())):
            if channel in bands[plan[cell][0] != channel]:  # or else it has been named already
                message = f"cell {data.cells[cell]} uses channel {channel}, which {cause}"
                yield Violation(rule, (data.cells[cell],), message, 1, (channel,))


def _fault(data: RuleData, rule: Rule, cells: tuple[int, int], one: int, other: int) -> str:
    air = data.by_frequency
    if air is None or (air.table.title == "GSM" and abs(one - other) < GSM_SEAM):
        return rule.test.fault(one, other)
    ones, others = (
        f"{channel} ({air.width_text(cell)})" if air.lengths[cell] > 1 else str(channel)
        for cell, channel in zip(cells, (one, other), strict=True)
    )
    return f"{ones} and {others} {'overlap' if rule.test == Separation(1) else 'lie too near'}"


def span_of(data: RuleData, plan: Sequence[Sequence[int]]) -> int:
    """In channels, by where they lie."""
    channels = list(chain.from_iterable(plan))
    if data.by_frequency and channels:
        spots = data.by_frequency.spots(plan)
        if (spots.band == spots.band[0]).all() and spots.band[0] >= 0:
            return int(np.ptp(spots.middle) // spots.step[0])
    return max(channels, default=0) - min(channels, default=0)


def _cell_faults(data: RuleData, plan: list[list[int]]) -> Iterator[Violation]:
    for cell in suspect_cells(data.restrictions, plan):
        label, channels = data.cells[cell], plan[cell]
        if data.planned[cell]:
            yield from restriction_faults(data.restrictions, cell, label, channels, data.has_roles)
            if len(set(channels)) < len(channels):
                yield Violation("repeat", (label,), f"cell {label} uses one channel twice")
    yield from _air_faults(data, plan)
    for cell in np.flatnonzero(~data.planned).tolist():
        if tuple(plan[cell]) != data.current[cell]:
            label, kept = data.cells[cell], " ".join(map(str, data.current[cell])) or "no channel"
            yield Violation("kept", (label,), f"cell {label} is not planned, and must keep {kept}")


def cells_off_spectrum(data: RuleData, plan: Sequence[Sequence[int]]) -> int:
    """How many planned cells have a channel that is withdrawn, blocked or in another band."""
    faults = _cell_faults(data, list(map(list, plan)))
    return len(
        {it.subjects for it in faults if it.rule in ("spectrum", "allowed", "blocked", "band")}
    )


def _described(data: RuleData, found: RuleAudit, most: int) -> Iterator[Violation]:
    """The dearest first."""
    rule, (rows, columns, costs) = found.rule, found.counted.cells
    for at in paced(np.argsort(-costs, kind="stable")[:most].tolist()):
        names = data.cells[rows[at]], data.cells[columns[at]]
        one, other = found.counted.channels[at].tolist()
        who = f"cell {names[0]}" if rows[at] == columns[at] else f"cells {names[0]} and {names[1]}"
        message = f"{rule.name}: {who}: {_fault(data, rule, (rows[at], columns[at]), one, other)}"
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
        objective = span_of(data, plan)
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
