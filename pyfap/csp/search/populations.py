"""Searches that end in crossover: of random solutions, or of the best with variations of it."""

import math

import numpy as np

from fapcore.penalties.cost_table import CostTable
from pyfap.base.numbers import Array, Flags
from pyfap.csp.penalties import COLD_DIVISOR, HOTTEST, Penalties
from pyfap.csp.search.crosser import Crosser
from pyfap.engine.cooling import Cooling, Schedule
from pyfap.engine.work import STEP, Steps

# A larger population ends better, but later.
FIRST_POPULATION, POPULATION_GROWTH, LARGEST_POPULATION = 16, 1.4, 300
MOST_GENES = 10_000_000  # members times variables, which limits memory

# A larger region escapes deeper optima, but needs more members to settle.
REGION_SIZES, REGION_POPULATIONS = (10, 80), (12, 50)
REGION_ROUNDS = 12  # of growth: more follow thin chains further
REGION_NOISE = 2  # the most by which chance multiplies a tie: variety against tightness

# Reheating. A hotter start forgets more of the best solution; slower cooling ends lower, but later.
HOT_FRACTION, SWEEPS_AN_E_FOLD = 0.1, 24  # of the largest penalty; for each factor e of the range


def first_solution(penalties: Penalties) -> Penalties:
    """A descent from the caller's values, or from random ones."""
    model, context = penalties.model, penalties.context
    start = context.rng.integers(model.sizes) if context.hint is None else context.hint
    Crosser(model, context).polish(start.clip(0, model.sizes - 1)[None])
    return penalties


def restart(penalties: Penalties) -> Steps:
    """Populations of random solutions, ever larger."""
    sizes, context = penalties.model.sizes, penalties.context
    crosser, size = Crosser(penalties.model, context), float(FIRST_POPULATION)
    while True:
        yield from crosser.evolve(context.rng.integers(sizes, size=(int(size), len(sizes))))
        size = min(size * POPULATION_GROWTH, LARGEST_POPULATION, 2 + MOST_GENES / len(sizes))


def _region(edges: Array, size: int, rng: "np.random.Generator") -> Flags:
    """A few tightly connected variables."""
    ones, others = edges.T
    wanted = rng.integers(*REGION_SIZES)
    region: Flags = np.arange(size) == rng.integers(size)
    for _ in range(REGION_ROUNDS):
        ties = np.bincount(ones, region[others], size) + np.bincount(others, region[ones], size)
        rim = np.flatnonzero((ties > 0) & ~region)
        nearest = np.argsort(-ties[rim] * rng.uniform(1, REGION_NOISE, len(rim)), kind="stable")
        growth = min(2 + region.sum() // 2, wanted - region.sum())
        region[rim[nearest[:growth]]] = True
    return region


def rebuild(penalties: Penalties) -> Steps:
    model, context = penalties.model, penalties.context
    crosser, rng, edges = Crosser(model, context), context.rng, model.edges
    while True:
        while not context.best:
            yield STEP
        region = _region(edges, len(model.sizes), rng)
        members = np.tile(context.best.state, (int(rng.integers(*REGION_POPULATIONS)), 1))
        members[:, region] = rng.integers(model.sizes[region], size=(len(members), region.sum()))
        yield from crosser.evolve(members)


def reheat(penalties: Penalties) -> Steps:
    """Each time to another heat, so that every scale of penalties gets its turn."""
    model, context = penalties.model, penalties.context
    crosser, table = Crosser(model, context), CostTable(model.network, context.seed())
    cold, hottest = model.levels[0] / COLD_DIVISOR, model.levels[-1] * HOT_FRACTION
    while True:
        hot = cold * 1.5 * (hottest / cold) ** context.rng.random()
        table.values = context.best.state if context.best else context.rng.integers(model.sizes)
        sweeps = SWEEPS_AN_E_FOLD * (1 + math.log(max(hot / cold, 1)))
        most = max(STEP // crosser.work, 1)
        for temperature, part in Cooling(context, sweeps).parts(Schedule(hot, cold), most):
            table.anneal([min(temperature, HOTTEST)], part, None, context.deadline)
            context.count(part)
            yield part * crosser.work / 4
        crosser.feed_best(crosser.polish(table.values[None])[0])
        yield 2 * crosser.work
