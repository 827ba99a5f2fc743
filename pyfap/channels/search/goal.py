"""What the searches for channels share in one run, and the first plans that they start from."""

import math

import numpy as np

from fapcore.colouring._subgraphs import Subgraphs
from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, State
from pyfap.channels.bounds.span import quick_bounds
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.search.scoring import Scorer
from pyfap.channels.search.sequential import greedy_plan, span_of
from pyfap.channels.task import ChannelTask
from pyfap.engine.context import SearchContext

MOST_TABLE_ENTRIES = 200_000_000  # of cells times channels in annealing, to bound the memory


class Goal:
    """What a plan without conflicts must achieve to be worth having, and where it goes.

    For the span, that is a narrower band. For other objectives, any such plan will do.
    """

    def __init__(self, task: ChannelTask, windows: Windows, scorer: Scorer, start: State) -> None:
        self.task, self.model, self.context = task, task.model, scorer.context
        self.windows, self.scorer, self.start = windows, scorer, start
        self.narrows = task.objective == "span" and not scorer.baseline

    @property
    def met(self) -> bool:
        """Whether no further plan without conflicts could be of use."""
        if self.scorer.objective == "violations":
            return self.context.bound > 0 or self.context.upper == 0
        return not self.narrows and self.context.best is not None

    @property
    def span(self) -> int:
        """The widest span that is still of use."""
        upper = self.context.upper if self.narrows else math.inf
        return int(min(upper, self.model.channels)) - 1

    @property
    def plan(self) -> State:
        best = self.context.best
        return best.state if best and self.narrows else self.start

    def accept(self, plan: State) -> None:
        if self.narrows:
            shift = 0 if self.model.restricted else plan.min()
            self.context.offer(plan - shift, span_of(plan))
        else:
            self.scorer.offer(plan)

    def window(self, anywhere: bool) -> tuple[Array, int, int] | None:
        """A plan to start from, and its band: near the best plan, unless it may be anywhere."""
        plan, span = self.plan, self.span
        starts = self.windows.starts(span)
        if not starts.size:
            return None
        served = plan[plan >= 0]
        lowest = int(served.min()) if served.size else 0
        drops_lowest = self.context.rng.integers(2)
        near = lowest + 1 if self.narrows and drops_lowest else lowest
        low = (
            self.context.rng.choice(starts) if anywhere else starts[np.abs(starts - near).argmin()]
        )
        if self.narrows and not self.model.restricted:
            plan = np.where(plan < near, -1, plan - near)
        return plan, int(low), min(int(low) + span, self.model.channels - 1)


def _offer_two_sides(scorer: Scorer) -> None:
    """Without an odd cycle two channels do, which local searches miss on long cycles."""
    model = scorer.model
    widest = model.network.widest
    if model.transmitters == model.size and model.masks.all() and widest < model.channels:
        sides = Subgraphs(model.size, model.gaps.edges).sides()
        if sides is not None:
            scorer.offer(sides * widest)


def open_goal(task: ChannelTask, context: SearchContext) -> Goal | None:
    """Hands in the quick bounds and a greedy plan. None if nothing is left to search."""
    model = task.model
    windows, scorer = quick_bounds(model, context), Scorer(model, context)
    if windows is None or not scorer.allows_enough_changes():
        return None
    goal = Goal(task, windows, scorer, greedy_plan(model, "largest-first", context))
    if (goal.start >= 0).all():
        scorer.offer(goal.start)
    if not model.transmitters:
        return None
    if goal.narrows:
        _offer_two_sides(scorer)
    elif max(model.size, model.demand.max()) * model.channels > MOST_TABLE_ENTRIES:
        raise InputError(f"cells times channels is beyond the limit of {MOST_TABLE_ENTRIES:,}")
    return goal
