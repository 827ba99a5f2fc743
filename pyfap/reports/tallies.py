"""The tables about a plan that the command prints and the workbook holds."""

from collections.abc import Callable, Sequence

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.base.report import RuleTally
from pyfap.reports.handover import Handover
from pyfap.reports.reuse import distance_unit
from pyfap.rules.check import span_of
from pyfap.rules.data import RuleData, SheetValue

Rows = list[list[SheetValue]]  # the headings first


def spaced(channels: Sequence[int]) -> str:
    return " ".join(map(str, channels))


def written(data: RuleData, channel: int | None) -> SheetValue:
    return data.sheet.written(channel) if data.sheet else channel


def rule_rows(after: Sequence[RuleTally], before: Sequence[RuleTally] | None = None) -> Rows:
    """What lies between kept cells has columns of its own, if there is any."""
    stages = {"": after} if before is None else {" before": before, " after": after}
    columns: dict[str, list[SheetValue]] = {
        "Rule": [it.name for it in after],
        "Kind": ["hard" if it.hard else "priced" for it in after],
    }
    for stage, tallies in stages.items():
        columns[f"Breaks{stage}"] = [it.breaks for it in tallies]
    if not all(it.hard for it in after):
        for stage, tallies in stages.items():
            columns[f"Cost{stage}"] = [None if it.hard else it.cost for it in tallies]
    if any(it.kept_breaks for it in after):
        columns["Breaks among kept"] = [it.kept_breaks for it in after]
    if any(it.kept_cost for it in after):
        columns["Cost among kept"] = [None if it.hard else it.kept_cost for it in after]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def compared_rule_rows(handover: Handover, compared: bool = True) -> Rows:
    lost = handover.spectrum_tallies or ()
    after = [*lost[1:], *(it.tally for it in handover.after.rules)]
    if handover.before is None or not compared:
        return rule_rows(after)
    return rule_rows(after, [*lost[:1], *(it.tally for it in handover.before.rules)])


def reuse_rows(handover: Handover) -> Rows | None:
    """Each cell's nearest with the same channel, the nearest reuse first."""
    data, after = handover.data, handover.reuse_after
    if after is None:
        return None
    unit, metres = distance_unit(data)
    cells = np.argsort(np.nan_to_num(after.metres, nan=np.inf), kind="stable").tolist()
    columns: dict[str, list[SheetValue]] = {"Cell": [str(data.cells[it]) for it in cells]}
    if data.sites is not None:
        columns["Site"] = [data.sites[it] for it in cells]
    before = handover.reuse_before
    for stage, found in ({" before": before, " after": after} if before else {"": after}).items():
        rows = list(zip(*(it[cells].tolist() for it in found), strict=True))
        columns[f"Reused{stage}"] = [
            None if other < 0 else written(data, it) for other, it, _ in rows
        ]
        columns[f"Nearest reuse{stage}"] = [
            None if other < 0 else str(data.cells[other]) for other, _, _ in rows
        ]
        columns[f"Distance{stage} ({unit})"] = [
            None if other < 0 else round(it / metres, 3 if metres > 1 else 1)
            for other, _, it in rows
        ]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def reuse_facts(handover: Handover) -> dict[str, tuple[float | None, float | None]]:
    """The least and the median reuse distance of the planned cells that have one, before and after."""
    metres = distance_unit(handover.data)[1]
    stages = [
        None if it is None else it.metres[handover.data.planned & (it.others >= 0)]
        for it in (handover.reuse_before, handover.reuse_after)
    ]

    def both(summary: Callable[[Reals], float]) -> tuple[float | None, float | None]:
        before, after = (
            float(f"{summary(it) / metres:.3g}") if it is not None and it.size else None
            for it in stages
        )
        return before, after

    return (
        {} if handover.reuse_after is None else {"Least": both(np.min), "Median": both(np.median)}
    )


def worst_rows(handover: Handover, most: int, compared: bool) -> Rows:
    """The cells in the most breaks of hard rules, and then those with the highest cost."""
    data, after = handover.data, handover.after
    order = np.lexsort((-after.cell_costs, -after.cell_breaks))
    cells = order[((after.cell_costs > 0) | (after.cell_breaks > 0))[order]][:most].tolist()
    columns: dict[str, list[SheetValue]] = {"Cell": [str(data.cells[it]) for it in cells]}
    if data.sites is not None:
        columns["Site"] = [data.sites[it] for it in cells]
    plans = (handover.plan[it] for it in cells)
    columns["Channels"] = [written(data, it[0]) if len(it) == 1 else spaced(it) for it in plans]
    columns["Hard breaks"] = after.cell_breaks[cells].tolist()
    columns["Cost"] = after.cell_costs[cells].tolist()
    if compared and handover.before is not None:
        columns["Hard breaks before"] = handover.before.cell_breaks[cells].tolist()
        columns["Cost before"] = handover.before.cell_costs[cells].tolist()
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def objective_before(handover: Handover) -> float | None:
    if handover.before is None:
        return None
    if handover.data.objective == "span":
        return span_of(handover.data, handover.data.current)
    return sum(it.tally.cost for it in handover.before.rules)
