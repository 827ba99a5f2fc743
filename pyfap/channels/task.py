"""A channel problem in a run, perhaps with a plan on air to compare each solution with."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from pyfap.base.numbers import State
from pyfap.base.report import Report
from pyfap.channels.check import check_plan
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.model import ChannelModel
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.replanning import Baseline, MarkedPlan
from pyfap.channels.restrictions import Restrictions

# The time held back for the final check: too little overruns the limit, too much idles.
CHECK_SECONDS_A_RELATION = 5e-8
CHECK_RELATIONS_A_CELL = 50


class ChannelTask(PlanTask):
    data: ChannelData

    def __init__(self, data: ChannelData, baseline: Baseline | None = None) -> None:
        self.data, self.baseline = data, baseline

    @cached_property
    def model(self) -> ChannelModel:
        return ChannelModel(self.data, self.baseline)

    def replanned(self, before: object, max_changes: object, change_cost: object) -> "ChannelTask":
        data = self.data
        if isinstance(before, MarkedPlan) and before.fixed:
            data = _with_marks(data, before)
        return ChannelTask(data, self.baseline_of(before, max_changes, change_cost))

    def check_plan(self, solution: object) -> Report:
        return check_plan(self.data, solution)

    def encode(self, solution: object) -> State:
        return self.model.encode(self.data.listed_channels(solution))

    def decode(self, state: State) -> Plan:
        plan = self.model.decode(state)
        if self.baseline:
            plan = [
                self.baseline.aligned(cell, channels, self.data.restrictions)
                for cell, channels in enumerate(plan)
            ]
        return dict(zip(self.data.cells, plan, strict=True))

    def check_seconds(self) -> float:
        data = self.data
        relations = data.gaps.size + data.co.size + data.adjacent.size
        if not relations:
            return 0.0
        work = relations + CHECK_RELATIONS_A_CELL * len(data.cells)
        return CHECK_SECONDS_A_RELATION * work * float(data.demand.mean())

    def plain_solution(self) -> Plan | None:
        if self.objective == "span":
            return None
        data = self.data
        return {
            data.cells[cell]: channels_in_turn(data.restrictions, cell, demand)
            for cell, demand in enumerate(data.demand.tolist())
        }


def _with_marks(data: ChannelData, plan: MarkedPlan) -> ChannelData:
    """Fix the channels that a plan's file marks as fixed, unless the problem fixes the cell's."""
    marked = data.labels.keyed(plan.fixed, "the plan")
    fixed = {data.cells[cell]: channels[: data.demand[cell]] for cell, channels in marked.items()}
    fixed |= {data.cells[cell]: channels for cell, channels in data.restrictions.fixed.items()}
    given = data.restrictions.arguments(data.labels) | {"fixed": fixed}
    given = {"spectrum": None, "allowed": None, "blocked": None} | given
    return replace(data, restrictions=Restrictions(data.labels, data.demand, **given))


def _spread(usable: Sequence[int], count: int, turn: int) -> list[int]:
    """Channels as far apart as the list allows, shifted from one cell to the next."""
    if not 0 < count <= len(usable):
        return []
    step = len(usable) // count
    return list(usable[turn % step :: step][:count])


def _open_channels(limits: Restrictions, cell: int, place: int) -> Sequence[int]:
    """Those of this place's band that the cell may use, and has not fixed."""
    band, fixed = limits.band(place), limits.fixed.get(cell, ())
    if not (cell in limits.allowed or cell in limits.blocked or fixed):
        return band or ()
    own = set(limits.allowed.get(cell, band or ()))
    if band is not None:
        own.intersection_update(band)
    return sorted(own.difference(limits.blocked.get(cell, ()), fixed))


def channels_in_turn(limits: Restrictions, cell: int, demand: int) -> list[int]:
    """Channels that suit one cell's restrictions, with -1 where they run out."""
    fixed = limits.fixed.get(cell, ())
    places = [*fixed, *[None] * (demand - len(fixed))]
    usable = _open_channels(limits, cell, 1)
    if limits.has_bands and places[:1] == [None]:
        controls = _open_channels(limits, cell, 0)
        if len(usable) < places.count(None):  # the traffic band has no channel to spare
            controls = sorted(set(controls).difference(usable))
        places[0] = controls[cell % len(controls)] if controls else -1
        usable = [channel for channel in usable if channel != places[0]]
    free = iter(_spread(usable, places.count(None), cell))
    return [next(free, -1) if it is None else it for it in places]
