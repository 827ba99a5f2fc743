"""A valid plan with few changes: first among the cells at fault alone, and then among all."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Flags
from pyfap.base.pairs import joined
from pyfap.channels.data import Plan
from pyfap.channels.replanning import count_retuned
from pyfap.explaining import easier
from pyfap.explaining.changes import changes_needed
from pyfap.explaining.effort import Effort
from pyfap.explaining.subjects import Cells
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Group

MOST_RINGS = 2  # of neighbours that are freed too, while the cells at fault have no room


class Mended(NamedTuple):
    plan: Plan | None
    least: int  # proved
    most: int | None  # the plan's own
    rules_fail: bool = False  # with any number of changes, which is proved


def _with_their_groups(data: RuleData, is_free: Flags) -> Flags:
    """Cells that a hard rule ties together can only move together."""
    ties = joined(*(it.pairs for it in data.rules if it.is_hard and isinstance(it.test, Group)))
    group_of = kruskal(len(is_free), ties.where(ties.rows != ties.columns).edges)[1]
    return np.isin(group_of, group_of[is_free]) & data.planned


def _with_their_neighbours(data: RuleData, is_free: Flags) -> Flags:
    wider = is_free.copy()
    for rows, columns, _ in (it.pairs for it in data.rules if it.is_hard):
        wider[rows[is_free[columns]]] = wider[columns[is_free[rows]]] = True
    return wider


def _among_few(cells: Cells, chosen: set[int], effort: Effort, enough: int) -> Plan | None:
    assert cells.before is not None and cells.baseline is not None
    data, is_free = cells.bounded, np.isin(np.arange(len(cells.labels)), list(chosen))
    on_air = (
        cells.baseline.plan.get(at, []) if it else data.current[at]
        for at, it in enumerate(data.planned)
    )
    data = replace(data, current=tuple(map(tuple, on_air)))
    for _ in range(MOST_RINGS + 1):
        is_free = _with_their_groups(data, is_free)
        if is_free.sum() == data.planned.sum() or effort.is_over:
            return None
        task = easier.counting_changes(replace(data, planned=is_free), cells.before)
        miss = cells.judged(effort.search(task, cells.before, cells.slices, enough).solution)
        if miss and not miss.breaks:
            return miss.plan  # type: ignore[return-value]
        is_free = _with_their_neighbours(data, is_free)
    return None


def fewest_changes(cells: Cells, effort: Effort, slices: int | None, enough: int = 0) -> Mended:
    """The search ends at the bound, or at `enough` changes."""
    assert cells.before is not None and cells.baseline is not None
    least, at_fault = changes_needed(cells.data, cells.baseline)
    enough, task = max(least, enough), easier.counting_changes(cells.bounded, cells.before)
    plan = _among_few(cells, at_fault, effort, enough)
    if plan is None or count_retuned(task.changes(plan)) > enough:
        found = effort.search(task, plan or cells.before, slices, enough)
        plan = found.solution or plan
        if cells.data.restrictions.bounded and task.stated.has_roles == cells.baseline.has_roles:
            if found.status == "infeasible":
                return Mended(None, least, None, rules_fail=True)
            if found.bound_history and plan:
                least = max(least, int(found.bound_history[-1].value))
    if plan is None:
        return Mended(None, least, None)
    most = count_retuned(
        cells.baseline.changes(cells.labels.names, cells.labels.keyed(plan, "the plan"))
    )
    return Mended(plan, least, most)
