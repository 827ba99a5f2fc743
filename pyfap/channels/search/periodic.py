"""Reuse patterns: serve a fraction of each demand on a circular band, then repeat the band."""

import numpy as np

from fapcore.channels.eviction import EvictionSearch
from fapcore.channels.network import Network
from pyfap.base.numbers import Array, State, runs
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.fitting import SLICE
from pyfap.channels.search.goal import Goal
from pyfap.engine.work import Steps

LEAST_DEMAND = 4  # below it, a pattern repeats too seldom to pay
ROUNDS = 6  # each second one doubles a pattern's work: more find harder ones, but later
LARGEST_SHARE = 8  # of the busiest cell in one period: larger patterns pack better, but are harder
MOST_COUNTS = 5  # of repeats that a round tries: more finds rarer patterns, but delays each


def suits_patterns(goal: Goal) -> bool:
    return bool(goal.model.masks.all() and goal.model.demand.max() >= LEAST_DEMAND)


def _repeat_counts(demand: Array) -> list[int]:
    """How often a pattern might repeat; those that round the demands least come first."""
    common, most = int(np.gcd.reduce(demand)), int(demand.max())
    counts = {most // part for part in range(1, LARGEST_SHARE + 1)} | {
        common,
        round(float(np.median(demand))),
    }
    counts = {count for count in counts if count > 1}
    return sorted(counts, key=lambda count: ((-demand % count).sum(), -count))[:MOST_COUNTS]


def _unroll(model: ChannelModel, pattern: Array, shares: Array, period: int, repeats: int) -> State:
    """Each group's first channels in the repeated pattern, with -1 where they run out."""
    pattern = pattern[np.lexsort((pattern, runs(shares)[0]))]
    group, rank = runs(model.demand)
    turn, place = np.divmod(rank, shares[group])
    plan = pattern[(np.cumsum(shares) - shares)[group] + place] + turn * period
    return np.where((turn < repeats) & (plan < model.channels), plan, -1)


def reuse_patterns(goal: Goal) -> Steps:
    model, context = goal.model, goal.context
    repair = EvictionSearch(model.network, context.seed())
    gaps = model.gaps
    for attempt in range(ROUNDS):
        work = SLICE * 2 ** (attempt // 2)
        for repeats in _repeat_counts(model.demand):
            # Rounding up needs no repair; rounding to the nearest gives a shorter period.
            rounding = repeats // 2 if attempt % 2 else repeats - 1
            shares = np.maximum((model.demand + rounding) // repeats, 1)
            period = (goal.span + 1) // repeats + 1
            if period < max(model.network.widest, model.own_gap.max()):
                continue
            own = model.own_gap
            network = Network(shares, own, gaps.edges, gaps.values, period)
            search = EvictionSearch(network, context.seed())
            while period >= max(network.widest, own.max()):
                search.reset(np.full(network.transmitters, -1), 0, period - 1, True)
                fits = search.run(work, context.deadline)
                yield work
                if not fits or goal.met:
                    break
                # The unserved demands may use the whole band, above the pattern too.
                plan = _unroll(model, search.plan, shares, period, repeats + 1)
                repair.reset(plan, 0, goal.span)
                if repair.run(work, context.deadline):
                    goal.accept(repair.plan)
                period = min(period - 1, (goal.span + 1) // repeats + 1)
                yield work
