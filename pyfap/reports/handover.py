"""All that a report says about a channel plan, worked out once for every format."""

from dataclasses import dataclass, replace
from functools import cached_property

from pyfap.base.errors import InputError
from pyfap.base.problem import Problem, data_of
from pyfap.base.report import Report, RuleTally
from pyfap.base.result import Change, Result
from pyfap.channels.data import ChannelData
from pyfap.channels.replanning import Baseline
from pyfap.formats.given_solutions import bare_solution
from pyfap.reports.reuse import Reuse, nearest_reuse
from pyfap.rules.audit import Audit, audit
from pyfap.rules.check import cells_off_spectrum, completed_plan
from pyfap.rules.data import RuleData
from pyfap.rules.from_channels import as_rules
from pyfap.solving import check

OFF_SPECTRUM = "cells outside the spectrum"


@dataclass(frozen=True, eq=False)
class Handover:
    data: RuleData
    plan: list[list[int]]  # by the cell's position
    report: Report  # a plan that is not valid must be plainly marked wherever it is shown
    result: Result | None
    notes: tuple[str, ...]

    @cached_property
    def before(self) -> Audit | None:
        return audit(self.data, self.data.current) if any(self.data.current) else None

    @cached_property
    def after(self) -> Audit:
        return audit(self.data, self.plan)

    @cached_property
    def reuse_before(self) -> Reuse | None:
        return nearest_reuse(self.data, self.data.current) if any(self.data.current) else None

    @cached_property
    def reuse_after(self) -> Reuse | None:
        return nearest_reuse(self.data, self.plan)

    @cached_property
    def spectrum_tallies(self) -> tuple[RuleTally, RuleTally] | None:
        """Before and after, the cells on channels that they may not use. None if there are none."""
        counts = [cells_off_spectrum(self.data, it) for it in (self.data.current, self.plan)]
        before, after = (RuleTally(OFF_SPECTRUM, True, it, 0, 0, 0) for it in counts)
        return (before, after) if any(counts) else None

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """From the current plan, if there is one."""
        if not any(self.data.current):
            return ()
        baseline = Baseline(dict(enumerate(map(list, self.data.current))), self.data.has_roles)
        return tuple(baseline.changes(self.data.cells, dict(enumerate(self.plan))))


def _undone(data: RuleData, plan: list[list[int]], changes: tuple[Change, ...]) -> RuleData:
    """A channel problem keeps no current plan, but a result's changes lead back to it."""
    before: list[list[int | None]] = [list(channels) for channels in plan]
    places = [
        (cell, None if after is None else plan[cell].index(after), old)
        for cell, old, after in (
            (data.labels.index(it.cell, "a change"), *it[1:]) for it in changes
        )
    ]
    for cell, place, old in places:
        if place is None:
            before[cell].append(old)
        else:
            before[cell][place] = old
    return replace(data, current=tuple(tuple(it for it in own if it is not None) for own in before))


def handover_of(problem: Problem, solution: object) -> Handover:
    """A Result without a solution stands for its nearest plan."""
    data, result = data_of(problem), solution if isinstance(solution, Result) else None
    if result is not None:
        solution = result.nearest if result.solution is None else result.solution
    if solution is None:
        raise InputError("there is no plan to report")
    solution = bare_solution(problem, solution)
    rules = as_rules(data) if isinstance(data, ChannelData) else data
    if not isinstance(rules, RuleData):
        raise InputError(f"this report needs a channel plan, not a {type(problem).__name__}")
    plan = completed_plan(rules, solution)[0]
    if rules is not data and result is not None and result.changes is not None:
        rules = _undone(rules, plan, result.changes)
    return Handover(rules, plan, check(problem, solution), result, problem.notes)
