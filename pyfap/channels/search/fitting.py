"""The local searches that fit a plan into a band narrower than the best so far."""

import math
from typing import Protocol

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.channels.eviction import EvictionSearch
from fapcore.channels.weighting import WeightingSearch
from pyfap.base.numbers import State
from pyfap.channels.search.goal import Goal
from pyfap.engine.work import CALL, STEP, Steps

SLICE = STEP // 8  # a call's work: more saves overhead, less follows a narrowing band sooner
PATIENCE = 100  # slices before the band moves: more digs deeper, less tries more bands
CROWDED_DEMAND = 10  # from this mean on, a cell's channels are better treated as one set
# A crowded band is partly cleared when stuck. Longer waits dig deeper, and repeat less.
LEAST_CLEAR_WAIT, PAIRS_A_CLEAR_WAIT, CLEAR_BACKOFF = 10, 20_000, 1.2
MOST_PAIRS = 2_000_000  # of transmitters: beyond it, a table of conflicts costs too much memory
MOST_TABLE_ENTRIES = 20_000_000  # likewise, of transmitters times channels


class Fitter(Protocol):
    moves: int

    @property
    def plan(self) -> State: ...
    def reset(self, plan: State, low: int, high: int) -> None: ...
    def run(self, work: int, deadline: Deadline | None = None) -> bool: ...


def is_crowded(goal: Goal) -> bool:
    return bool(goal.model.demand.mean() >= CROWDED_DEMAND)


def fits_a_table(goal: Goal) -> bool:
    model = goal.model
    entries = model.transmitters * (goal.span + 2 * model.network.widest)
    return model.pair_count <= MOST_PAIRS and entries <= MOST_TABLE_ENTRIES


def suits_forgetting(goal: Goal) -> bool:
    return bool(goal.model.demand.max() > 1) and fits_a_table(goal)


def _without_one_end(plan: State, low: int, high: int, rng: np.random.Generator) -> State:
    below = plan < rng.integers(low, high + 1)
    return np.where(below if rng.integers(2) else ~below, -1, plan)


def fit(goal: Goal, search: Fitter, rate: float, clear_after: float = math.inf) -> Steps:
    """Follow the goal as it narrows. If the band can lie elsewhere, move it when stuck.

    `rate` is the work in one unit of the kernel's own. After `clear_after` slices without success,
    and then ever more rarely, one end of the band is emptied, as single moves are slow to
    rearrange a tightly packed band.
    """
    context, aimed, stalled, clear_at = goal.context, None, 0, clear_after
    while not goal.met:
        stuck = stalled > PATIENCE and len(goal.windows.starts(goal.span)) > 1
        if aimed != goal.span or stuck:
            if (window := goal.window(anywhere=stuck)) is None:
                return
            plan, low, high = window
            search.reset(plan, low, high)
            aimed, stalled, clear_at = goal.span, 0, clear_after
        elif stalled >= clear_at:
            search.reset(_without_one_end(search.plan, low, high, context.rng), low, high)
            clear_at = CLEAR_BACKOFF * clear_at + clear_after
        moves = search.moves
        fits = search.run(SLICE, context.deadline)
        context.count(search.moves - moves)
        if fits:
            goal.accept(search.plan)
        stalled += not fits
        yield CALL * (3 + goal.model.transmitters / 500) if fits else rate * SLICE


def evict(goal: Goal) -> Steps:
    """Keeps a partial plan without conflicts, and places the rest by evicting others."""
    # Filling a cleared band costs about transmitters times channels, so a large one waits longer.
    wait = LEAST_CLEAR_WAIT + goal.model.transmitters**2 / PAIRS_A_CLEAR_WAIT
    search = EvictionSearch(goal.model.network, goal.context.seed())
    return fit(goal, search, 0.6, clear_after=wait if is_crowded(goal) else math.inf)


def weigh(goal: Goal, forgetful: bool = False) -> Steps:
    """Keeps a whole plan, and raises the weight of the pairs of cells that stay in conflict."""
    search = WeightingSearch(goal.model.network, goal.context.seed(), forgetful=forgetful)
    return fit(goal, search, 1.5)
