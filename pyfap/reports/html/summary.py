"""The figures and words at the top of a report."""

import math
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Ints
from pyfap.base.report import Report, RuleTally
from pyfap.base.result import Result
from pyfap.formats.text.left_out import counted
from pyfap.graphs.data import GraphData
from pyfap.reports.handover import Handover
from pyfap.reports.html.wording import requirement
from pyfap.reports.reuse import distance_unit
from pyfap.reports.tallies import reuse_facts
from pyfap.rules.audit import Audit
from pyfap.rules.check import span_of
from pyfap.rules.data import RuleData
from pyfap.subsets.data import SubsetData

DIGITS = 5


class Tile(NamedTuple):
    name: str
    value: str
    remark: str = ""
    tone: str = ""  # "good" or "bad"


class RuleRow(NamedTuple):
    requirement: str
    before: RuleTally | None
    after: RuleTally
    trend: str
    tone: str


def figure(value: float | None) -> str:
    """All of the whole part, and decimals up to five digits."""
    if value is None:
        return "–"
    if value == 0 or abs(value) >= 10 ** (DIGITS - 1):
        return f"{round(value):,}"
    return f"{value:,.{DIGITS}g}"


def _trend(before: float, after: float) -> tuple[str, str]:
    if math.isclose(before, after):
        return "no change", ""
    if not before:
        return "new", "bad"
    percent = 100 * abs(after - before) / before
    size = f"{percent:,.1f}%" if percent >= 0.1 else "<0.1%"
    if after and size == "100.0%" and after < before:
        size = ">99.9%"
    return (f"down {size}", "good") if after < before else (f"up {size}", "bad")


def status(report: Report, result: Result | None) -> Tile:
    if not report.valid:
        return Tile("Status", "Not valid", "do not put it into service", "bad")
    if report.violations:
        return Tile("Status", "Has conflicts", "they are listed above", "bad")
    if result is not None and result.status == "optimal":
        return Tile("Status", "Optimal", "checked, and proved the best", "good")
    return Tile("Status", "Valid", "checked against every rule", "good")


def _bound_tiles(result: Result | None) -> list[Tile]:
    if result is None or result.bound is None or result.solution is None:
        return []
    if not result.bound and result.objective:
        return [Tile("Lower bound", "0", "no higher one was proved")]
    remark = "" if result.gap is None else f"a gap of {result.gap:.1%}"
    return [Tile("Lower bound", figure(result.bound), remark)]


def plan_facts(data: RuleData) -> str:
    facts = [counted(len(data.cells), "cell")]
    if not data.planned.all():
        facts.append(f"{data.planned.sum():,} planned and {(~data.planned).sum():,} kept")
    if data.sites is not None:
        facts.append(counted(len(set(data.sites) - {""}), "site"))
    return " · ".join([*facts, counted(len(data.rules), "rule")])


def _hard_breaks(found: Audit) -> int:
    return sum(it.counted.cells.size for it in found.rules if it.rule.is_hard)


def _objective_tiles(handover: Handover) -> list[Tile]:
    data, after = handover.data, handover.report.objective
    name = "Cost" if data.objective == "interference" else data.objective.capitalize()
    if handover.before is None or after is None or data.objective not in ("interference", "span"):
        return [Tile(name, figure(after))]
    before: float
    if data.objective == "span":
        before = span_of(data, data.current)
    else:
        before = math.fsum(it.tally.cost for it in handover.before.rules)
    lacking = sum(len(own) < wanted for own, wanted in zip(data.current, data.demand, strict=True))
    remark = f"{counted(lacking, 'cell')} still to fill" if lacking else "the current plan"
    return [
        Tile(f"{name} before", figure(before), remark),
        Tile(f"{name} after", figure(after), *_trend(before, after)),
    ]


def _reuse_tiles(handover: Handover) -> list[Tile]:
    if not (facts := reuse_facts(handover)):
        return []
    before, after = (
        "none" if it is None else f"{figure(it)} {distance_unit(handover.data)[0]}"
        for it in facts["Least"]
    )
    return [Tile("Nearest reuse", after, f"{before} before" if handover.before else "")]


def plan_tiles(handover: Handover) -> list[Tile]:
    tiles = _objective_tiles(handover) + _bound_tiles(handover.result)
    tiles += _reuse_tiles(handover)
    lost = [it.breaks for it in handover.spectrum_tallies or ()] or [0, 0]
    breaks = figure(_hard_breaks(handover.after) + lost[1])
    if handover.before is None:
        return [*tiles, Tile("Breaks of hard rules", breaks)]
    cells = len({change.cell for change in handover.changes})
    return [
        *tiles,
        Tile("Breaks of hard rules", breaks, f"{_hard_breaks(handover.before) + lost[0]:,} before"),
        Tile("Changes", figure(len(handover.changes)), f"in {counted(cells, 'cell')}"),
    ]


def rule_rows(handover: Handover) -> list[RuleRow]:
    rows = []
    if lost := handover.spectrum_tallies:
        trend = _trend(lost[0].breaks, lost[1].breaks)
        rows.append(RuleRow("a cell must keep to the channels that it may use", *lost, *trend))
    for at, found in enumerate(handover.after.rules):
        before, after, trend = None, found.tally, ("", "")
        if handover.before is not None:
            before = handover.before.rules[at].tally
            trend = (
                _trend(before.breaks, after.breaks)
                if after.hard
                else _trend(before.cost, after.cost)
            )
        rows.append(RuleRow(requirement(found.rule, handover.data), before, after, *trend))
    return rows


def network_tiles(
    data: GraphData, edges: Ints, report: Report, result: Result | None
) -> list[Tile]:
    tiles = [
        Tile(data.objective.capitalize(), figure(report.objective)),
        *_bound_tiles(result),
        Tile("Links", figure(len(edges))),
        Tile("Most links at a node", figure(int(np.bincount(edges.ravel(), minlength=1).max()))),
    ]
    if isinstance(data, SubsetData):
        tiles.append(Tile("Subsets", figure(len(data.subsets))))
    return tiles
