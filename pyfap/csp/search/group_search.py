"""The searches for a shaped model, with their shares of the time."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import State
from pyfap.csp.bounds.parts import parts_share
from pyfap.csp.groups.annealing import GroupAnnealer, Moves
from pyfap.csp.groups.finding import Groups
from pyfap.csp.groups.residues import Quotient
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.csp.model import CostModel
from pyfap.csp.search import auto as penalties
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave, named

ANNEALING_SHARE = 1
CLASSES_SHARE = 4  # the small problem gets the strongest searches, so it gains most
BOUND_SHARE = 0.1  # when changes have a price or a limit, it is of use for the bound alone
# On classes, many short coolings that are then crossed beat one long cooling.
COOLINGS_SHARE = 2  # beside 1 for the other searches for penalties
POPULATION = 12
TEMPERATURES = 30
FIRST_SWEEPS, MOST_SWEEPS = 2, 32  # at each temperature; they double with each population
COOLING_RANGE = 8  # hot over cold
VISITS_A_STEP = 15_000


class Outlet(NamedTuple):
    """Where a shaped model's solutions and bounds go."""

    offer: Callable[[State], None]
    claim: Callable[[Fraction], None]


def _cool_and_cross(model: CostModel, context: SearchContext, hot: float) -> Search:
    crosser, sweeps, visits = penalties.Crosser(model, context), FIRST_SWEEPS, 0
    schedule = np.geomspace(hot, hot / COOLING_RANGE, TEMPERATURES)
    while True:
        members = []
        for _ in range(POPULATION):
            crosser.table.values = context.rng.integers(model.sizes)
            for temperature in schedule:
                crosser.table.anneal([temperature], sweeps, None, context.deadline)
                visits += sweeps * len(model.sizes) + penalties.VISITS_A_TEMPERATURE
                if visits >= VISITS_A_STEP:
                    visits = 0
                    yield
            members.append(crosser.polish(crosser.table.values[None])[0][0])
        yield from crosser.evolve(np.array(members))
        sweeps = min(2 * sweeps, MOST_SWEEPS)


def _by_classes(
    quotient: Quotient, annealer: GroupAnnealer, outlet: Outlet, completes: bool
) -> Search:
    """Search the small problem on the side, and have each better solution completed."""
    context, upper = annealer.context, math.inf
    aside, model = context.subproblem(), quotient.model
    hot = annealer.hot / quotient.unit * float(model.unit)
    stalled = parts_share(aside, lambda: COOLINGS_SHARE)  # the bound by parts is among the first
    searches: list[tuple[Share, Search]] = [
        (lambda: 1 + stalled(), penalties.search(quotient, aside)),
        (
            COOLINGS_SHARE if completes else 0,
            named("residues/coolings", aside, _cool_and_cross(model, aside, hot)),
        ),
    ]
    for _ in chain(interleave(aside, searches), [None]):
        aside.steps = context.steps
        if math.isfinite(aside.bound):
            outlet.claim(quotient.whole_bound(aside.bound))
        if completes and aside.best and aside.upper < upper:
            upper = aside.upper
            yield from annealer.complete(quotient.lifted(aside.best.state))
        if aside.stopped:
            return
        yield


def search_tied(
    model: ShapedModel,
    groups: Groups,
    context: SearchContext,
    outlet: Outlet,
    start: State,
    moves: Moves,
) -> Search:
    """Group annealing, and beside it the searches on classes of values if there are few."""
    annealer = GroupAnnealer(model, groups, context, outlet.offer, moves)
    yield from annealer.complete(start)
    searches: list[tuple[float, Search]] = [
        (ANNEALING_SHARE, named("groups/annealing", context, annealer.search()))
    ]
    quotient = Quotient(model, groups)
    if quotient.is_useful:
        completes = moves.homes is None
        second = GroupAnnealer(model, groups, context, outlet.offer, moves)
        share = CLASSES_SHARE if completes else BOUND_SHARE
        searches.append((share, _by_classes(quotient, second, outlet, completes)))
    yield from interleave(context, searches)
