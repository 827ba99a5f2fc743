"""Proofs for small networks that are planned against a plan on air."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapcore.channels.enumeration import Enumeration
from pyfap.base.numbers import Array, exactly
from pyfap.base.pairs import Pairs
from pyfap.channels.search.goal import Goal
from pyfap.channels.search.scoring import Scorer
from pyfap.engine.work import CALL, STEP, Steps

MOST_TRANSMITTERS = 60  # beyond it, an enumeration has no hope of ending
MOST_CHANNELS = 300  # bounds the table of prices
ROUNDING = 1e-12  # relative, of the kernel's sums
WIDEST_PRICE_RATIO = 1000  # between a change and a clash, for both to share one sum


def _pair_prices(scorer: Scorer) -> Array:
    model, data = scorer.model, scorer.model.data
    groups, cells = model.group_of, model.cell_of[model.group_of]

    def matrix(pairs: Pairs) -> Array:
        values = np.zeros((model.size, model.size))
        np.add.at(values, pairs[:2], pairs.values)
        return (values + values.T)[np.ix_(groups, groups)][..., None]

    offsets = np.arange(1 - model.channels, model.channels)
    same_group = (groups[:, None] == groups)[..., None]
    gaps = matrix(model.gaps) + np.where(same_group, model.own_gap[groups][:, None, None], 0)
    prices = np.where(abs(offsets) < gaps, 1.0 if scorer.objective == "violations" else np.inf, 0.0)
    if scorer.objective == "interference":
        prices += np.where(offsets == 0, matrix(model.expand(data.co)), 0)
        prices += np.where(abs(offsets) == 1, matrix(model.expand(data.adjacent)), 0)
    # A cell's channels differ, and those of a group are alike, so they may as well rise.
    transmitters = np.arange(len(groups))
    rank = np.sign(transmitters[:, None] - transmitters)[..., None]
    prices[(cells[:, None] == cells)[..., None] & (offsets == 0)] = np.inf
    prices[same_group & (rank * offsets < 0)] = np.inf
    return prices


class _Pass(NamedTuple):
    """One enumeration. A plan's total is its cost in the kernel plus `outside`, or less."""

    most_moved: int
    change_cost: float
    outside: float


def _passes(scorer: Scorer, prices: Array) -> Iterator[_Pass]:
    """One pass, unless rounding could hide a difference: then one for each number of changes."""
    baseline, cost = scorer.baseline, scorer.change_cost
    unit = prices[np.isfinite(prices)].max(initial=0) or 1
    if not baseline or not cost:
        yield _Pass(scorer.most_moved, 0, 0)
    elif unit / WIDEST_PRICE_RATIO <= cost <= unit * WIDEST_PRICE_RATIO:
        yield _Pass(scorer.most_moved, cost, -baseline.price(scorer.free))
    else:
        for changes in range(scorer.forced, scorer.most_moved - scorer.free + 1):
            yield _Pass(scorer.free + changes, 0, baseline.price(changes))


def _cutoff(scorer: Scorer, stage: _Pass) -> float:
    if scorer.context.upper == math.inf:
        return math.inf
    room = exactly(scorer.context.upper) - stage.outside
    if scorer.objective != "interference" and not stage.change_cost:
        return math.ceil(room) - 0.5
    return float(room) * (1 - ROUNDING)


def _exhaust(search: Enumeration, scorer: Scorer, stage: _Pass) -> Steps:
    deadline = scorer.context.deadline
    while (outcome := search.run(_cutoff(scorer, stage), STEP, deadline)) is not False:
        if outcome:
            scorer.offer(search.plan)
        yield 5 * CALL if outcome else STEP


def suits(goal: Goal) -> bool:
    """Without a plan on air, branch and bound does better."""
    is_small = goal.model.transmitters <= MOST_TRANSMITTERS and goal.model.channels <= MOST_CHANNELS
    return is_small and goal.scorer.baseline is not None


def prospect(goal: Goal) -> float:
    return 1 if 2 * goal.model.transmitters < MOST_TRANSMITTERS else 0.1


def enumerate_plans(goal: Goal) -> Steps:
    scorer, model, context = goal.scorer, goal.model, goal.context
    allowed = model.masks[model.mask_of[model.group_of]]
    moved = np.zeros_like(allowed) if scorer.keep is None else ~scorer.keep[model.group_of]
    prices, by_span = _pair_prices(scorer), scorer.objective == "span"
    for stage in _passes(scorer, prices):
        # The passes so far have covered all plans with fewer changes.
        context.raise_bound(min(context.upper, context.objective_bound + stage.outside))
        unary = np.where(allowed, float(stage.change_cost) * moved, np.inf)
        search = Enumeration(unary, prices, moved, stage.most_moved, by_span)
        yield from _exhaust(search, scorer, stage)
    reason = "an exhaustive search found no valid plan"
    if scorer.most_moved < model.transmitters:
        reason += " within max_changes"
    context.exhaust(context.upper, reason)
