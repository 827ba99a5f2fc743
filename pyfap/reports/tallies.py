"""The tables about a plan that the command prints and the workbook holds."""

from collections.abc import Sequence

import numpy as np

from pyfap.base.report import RuleTally
from pyfap.reports.handover import Handover
from pyfap.rules.data import SheetValue

Rows = list[list[SheetValue]]  # the headings first


def spaced(channels: Sequence[int]) -> str:
    return " ".join(map(str, channels))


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


def compared_rule_rows(handover: Handover) -> Rows:
    before = handover.before
    tallies = None if before is None else [it.tally for it in before.rules]
    return rule_rows([it.tally for it in handover.after.rules], tallies)


def worst_rows(handover: Handover, most: int, compared: bool) -> Rows:
    """The cells in the most breaks of hard rules, and then those with the highest cost."""
    data, after = handover.data, handover.after
    order = np.lexsort((-after.cell_costs, -after.cell_breaks))
    cells = order[((after.cell_costs > 0) | (after.cell_breaks > 0))[order]][:most].tolist()
    columns: dict[str, list[SheetValue]] = {"Cell": [str(data.cells[it]) for it in cells]}
    if data.sites is not None:
        columns["Site"] = [data.sites[it] for it in cells]
    plans = (handover.plan[it] for it in cells)
    columns["Channels"] = [it[0] if len(it) == 1 else spaced(it) for it in plans]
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
        channels = [channel for own in handover.data.current for channel in own]
        return max(channels) - min(channels)
    return sum(it.tally.cost for it in handover.before.rules)
