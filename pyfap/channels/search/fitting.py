"""Drives the local searches that fit a plan into a band narrower than the best so far."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import Array, State
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.sequential import span_of
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

SLICE = 1_000_000  # work a call: more saves overhead, less shares the time more finely
SLICES_A_STEP = 10  # without success, before other searches get their turn
WINS_A_STEP = 100  # likewise with success: more narrows a loose plan sooner
TRANSMITTERS_A_WIN = 2000  # a win counts once more for each so many, as its check takes longer
PATIENCE = 10  # steps before the band moves: more digs deeper, less tries more bands
CLEAR_BACKOFF = 1.2  # the growth of the wait between clearings, so that long searches get a chance


class Fitter(Protocol):
    moves: int

    @property
    def plan(self) -> State: ...
    def reset(self, plan: State, low: int, high: int) -> None: ...
    def run(self, work: int, deadline: Deadline | None = None) -> bool: ...


class Goal:
    """What a plan without conflicts must achieve to be worth having, and where it goes.

    For the span, that is a narrower band. For other objectives, any such plan will do: `accept`
    takes it.
    """

    def __init__(
        self,
        model: ChannelModel,
        windows: Windows,
        context: SearchContext,
        start: State,
        accept: Callable[[Array], None] | None = None,
    ) -> None:
        self.model, self.windows, self.context = model, windows, context
        self.start = start
        self.narrows = accept is None
        self._accept = accept
        self.met = False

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
        if self._accept:
            self.met = True
            self._accept(plan)
        else:
            shift = 0 if self.model.restricted else plan.min()
            self.context.offer(plan - shift, span_of(plan))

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


def _without_one_end(plan: State, low: int, high: int, rng: np.random.Generator) -> State:
    below = plan < rng.integers(low, high + 1)
    return np.where(below if rng.integers(2) else ~below, -1, plan)


def fit(goal: Goal, make: Callable[[], Fitter], clear_after: float = math.inf) -> Search:
    """Follow the goal as it narrows. If the band can lie elsewhere, move it when stuck.

    After `clear_after` slices without success, and then ever more rarely, one end of the band is
    emptied, as single moves are slow to rearrange a tightly packed band.
    """
    context, search = goal.context, make()
    aimed, stalled, clear_at = None, 0, clear_after
    while not goal.met:
        slices = wins = 0
        while slices < SLICES_A_STEP and wins < WINS_A_STEP and not (context.stopped or goal.met):
            stuck = stalled > PATIENCE * SLICES_A_STEP and len(goal.windows.starts(goal.span)) > 1
            if aimed != goal.span or stuck:
                window = goal.window(anywhere=stuck)
                if window is None:
                    return
                plan, low, high = window
                search.reset(plan, low, high)
                aimed, stalled, clear_at = goal.span, 0, clear_after
            elif stalled >= clear_at:
                search.reset(_without_one_end(search.plan, low, high, context.rng), low, high)
                clear_at = CLEAR_BACKOFF * clear_at + clear_after
            moves = search.moves
            if search.run(SLICE, context.deadline):
                goal.accept(search.plan)
                wins += 1 + goal.model.transmitters // TRANSMITTERS_A_WIN
            else:
                slices += 1
                stalled += 1
            context.count(search.moves - moves)
        yield
