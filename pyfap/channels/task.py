"""A channel problem in a run, perhaps with a plan on air to compare each solution with."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from pyfap.base.numbers import State, exactly, number, whole
from pyfap.base.report import Report, Violation
from pyfap.base.result import Change
from pyfap.channels.check import check_plan
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.model import Grid
from pyfap.channels.replanning import Baseline, MarkedPlan, count_retuned
from pyfap.channels.restrictions import Restrictions
from pyfap.engine.task import Task

# The time held back for the final check: too little overruns the limit, too much idles.
CHECK_SECONDS_A_RELATION = 5e-8
CHECK_RELATIONS_A_CELL = 50


class ChannelTask(Task):
    def __init__(self, data: ChannelData, baseline: Baseline | None = None) -> None:
        self.data, self.baseline = data, baseline

    @property
    def objective(self) -> str:
        return self.data.objective

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.data, self.baseline)

    def replanned(self, initial: object, max_changes: object, change_cost: object) -> "ChannelTask":
        data = self.data
        if isinstance(initial, MarkedPlan) and initial.fixed:
            data = _with_marks(data, initial)
        baseline = Baseline(
            data.listed_channels(initial),
            data.has_roles,
            None if max_changes is None else whole(max_changes, "max_changes"),
            0 if change_cost is None else number(change_cost, "change_cost", 0, 1e15),
        )
        return ChannelTask(data, baseline)

    def check(self, solution: object) -> Report:
        report, baseline = check_plan(self.data, solution), self.baseline
        if report.valid and baseline and baseline.max_changes is not None:
            count = count_retuned(self.changes(solution))
            if count > baseline.max_changes:
                fault = Violation("changes", (), f"{count} transmitters change", count)
                return replace(report, valid=False, violations=(fault,))
        return report

    def changes(self, solution: object) -> tuple[Change, ...]:
        if not self.baseline:
            return ()
        return tuple(
            self.baseline.changes(self.data.cells, self.data.labels.keyed(solution, "the plan"))
        )

    def score(self, solution: object, objective: float) -> float:
        if self.baseline and self.baseline.change_cost:
            count = count_retuned(self.changes(solution))
            return exactly(objective) + self.baseline.price(count)
        return objective

    def extras(self, solution: object) -> dict[str, object]:
        return {"changes": self.changes(solution)} if self.baseline else {}

    def encode(self, solution: object) -> State:
        return self.grid.encode(self.data.listed_channels(solution))

    def decode(self, state: State) -> Plan:
        plan = self.grid.decode(state)
        if self.baseline:
            plan = [self.baseline.aligned(cell, channels) for cell, channels in enumerate(plan)]
        return dict(zip(self.data.cells, plan, strict=True))

    def check_seconds(self) -> float:
        data = self.data
        relations = data.gaps.size + data.co.size + data.adjacent.size
        if not relations:
            return 0.0
        work = relations + CHECK_RELATIONS_A_CELL * len(data.cells)
        return CHECK_SECONDS_A_RELATION * work * float(data.demand.mean())

    def plain_solution(self) -> Plan | None:
        return None if self.objective == "span" else _channels_in_turn(self.data)


def _with_marks(data: ChannelData, plan: MarkedPlan) -> ChannelData:
    """Fix the channels that a plan's file marks as fixed, unless the problem fixes the cell's."""
    marked = data.labels.keyed(plan.fixed, "the plan")
    fixed = {data.cells[cell]: channels[: data.demand[cell]] for cell, channels in marked.items()}
    fixed |= {data.cells[cell]: channels for cell, channels in data.restrictions.fixed.items()}
    given = data.restrictions.arguments(data.labels) | {"fixed": fixed}
    given = {"allowed": None, "blocked": None} | given
    return replace(data, restrictions=Restrictions(data.labels, data.demand, **given))


def _spread(usable: Sequence[int], count: int, turn: int) -> list[int]:
    """Channels as far apart as the list allows, shifted from one cell to the next."""
    if not 0 < count <= len(usable):
        return []
    step = len(usable) // count
    return list(usable[turn % step :: step][:count])


def _channels_in_turn(data: ChannelData) -> Plan:
    limits, plan = data.restrictions, {}
    for cell, demand in enumerate(data.demand.tolist()):
        usable = limits.spectrum or ()
        fixed = limits.fixed.get(cell, ())
        if cell in limits.allowed or cell in limits.blocked or fixed:
            own = set(limits.allowed.get(cell, usable))
            if limits.spectrum is not None:
                own &= set(usable)
            usable = tuple(sorted(own.difference(limits.blocked.get(cell, ()), fixed)))
        places = [*fixed, *[None] * (demand - len(fixed))]
        free = iter(_spread(usable, places.count(None), cell))
        plan[data.cells[cell]] = [next(free, -1) if it is None else it for it in places]
    return plan
