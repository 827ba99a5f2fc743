"""The default method for channels: which searches run, and with what share of the time."""

from typing import NamedTuple

import numpy as np

from fapcore.channels.eviction import EvictionSearch
from fapcore.channels.weighting import WeightingSearch
from fapcore.colouring._colour_tabu import MAX_DEGREE
from fapcore.colouring._subgraphs import Subgraphs
from pyfap.base.numbers import State
from pyfap.channels.bounds.span import quick_bounds, span_bounds
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.annealing import CellAnnealer
from pyfap.channels.search.colouring import (
    AnnealedColouring,
    Core,
    CoreColouring,
    MemeticColouring,
    WeightedColouring,
)
from pyfap.channels.search.critical import RISING_SHARE, raise_span_bound, refute_better_plans
from pyfap.channels.search.enumeration import enumerate_plans
from pyfap.channels.search.exact import search_exactly
from pyfap.channels.search.fitting import SLICE, SLICES_A_STEP, Goal, fit
from pyfap.channels.search.periodic import reuse_patterns
from pyfap.channels.search.scoring import Scorer
from pyfap.channels.search.sequential import greedy_plan
from pyfap.channels.task import ChannelTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Fading, Share, by_nearness, interleave, named

MOST_PAIRS = 2_000_000  # of transmitters: beyond it, weighting costs too much memory
MOST_TABLE_ENTRIES = 20_000_000  # likewise, of transmitters times channels
TABLE_PADDING = 16  # entries that a transmitter's row holds beyond its channels
HIGH_DEMAND = 10  # from here on, a cell's channels are better treated as one set
PATTERN_DEMAND = 4  # below it, a pattern repeats too seldom to pay
FEW_TO_PROVE = 8  # transmitters: so few that a proof is quicker than a local search
FEW_TO_ENUMERATE = 25  # transmitters: so few that an enumeration is likely to end
# Slices before a crowded band is partly cleared. Filling it again costs about transmitters times
# channels, so large ones wait longer.
LEAST_CLEAR_WAIT = 10
PAIRS_A_CLEAR_WAIT = 20_000


class _Mix(NamedTuple):
    """Shares of the time for the searches for a plan without conflicts. Weighting may get 0."""

    eviction: float
    exact: Share
    forgetful_weighting: Share
    lasting_weighting: Share
    patterns: float


# Most time goes to the search that suits the network. The others get enough to win where it fails.
CROWDED_MIX = _Mix(
    eviction=2,
    exact=0.03,
    forgetful_weighting=Fading(0.5, patience=5),
    lasting_weighting=0,
    patterns=0.7,
)
USUAL_MIX = _Mix(eviction=0.1, exact=1, forgetful_weighting=3, lasting_weighting=1, patterns=0.05)
UNIT_DEMAND_MIX = USUAL_MIX._replace(forgetful_weighting=0, lasting_weighting=1.5)
# In plain colouring, its own searches take the time of the general ones.
MEMETIC_SHARE = 1.5
WEIGHTED_COLOURING_SHARE = Fading(1, patience=50)
ANNEALED_COLOURING_SHARE = 1
COLOURING_MIX = _Mix(
    eviction=0.02,
    exact=Fading(0.3, patience=30),
    forgetful_weighting=0,
    lasting_weighting=Fading(0.3, patience=20),
    patterns=0.05,
)
TINY_EXACT_SHARE = 10  # the proof is all that is left to do
BOUNDS_SHARE = Fading(2, patience=100)  # high, as bounds tend to end early and may end the run
ANNEALING_SHARE = 1
FIRST_VALID_SHARE = 2  # high, as nothing can be returned without such a plan
FEWEST_CONFLICTS_SHARE = 0.5  # a second opinion beside annealing
LIKELY_ENUMERATION_SHARE = 1
UNLIKELY_ENUMERATION_SHARE = 0.1

Shares = list[tuple[Share, Search]]


def _fits_a_table(model: ChannelModel, span: int) -> bool:
    entries = model.transmitters * (span + 2 * model.network.widest + TABLE_PADDING)
    return model.pair_count <= MOST_PAIRS and entries <= MOST_TABLE_ENTRIES


def _mix_for(model: ChannelModel, *, crowded: bool, colouring: bool) -> _Mix:
    if crowded:
        mix = CROWDED_MIX
    elif model.demand.max() == 1:
        mix = COLOURING_MIX if colouring else UNIT_DEMAND_MIX
    else:
        mix = USUAL_MIX
    # In a limited band the bounds go first, as they can name the cells that do not fit.
    if model.transmitters <= FEW_TO_PROVE and not model.restricted:
        return mix._replace(exact=TINY_EXACT_SHARE)
    if colouring and not crowded:
        return mix._replace(exact=COLOURING_MIX.exact)
    return mix


def _weighting(goal: Goal, *, forgetful: bool) -> Search:
    network, context = goal.model.network, goal.context
    search = fit(goal, lambda: WeightingSearch(network, context.seed(), forgetful=forgetful))
    return named("channels/forgetting" if forgetful else "channels/weighting", context, search)


def _colouring_searches(goal: Goal) -> Shares:
    core, context = Core(goal.model), goal.context
    weighted = WeightedColouring(core, context)
    rivals: dict[CoreColouring, float] = {
        AnnealedColouring(core, context): ANNEALED_COLOURING_SHARE
    }
    if goal.model.load.max() <= MAX_DEGREE:
        rivals[MemeticColouring(core, context)] = MEMETIC_SHARE

    def fitting(search: CoreColouring) -> Search:
        name = type(search).__name__.removesuffix("Colouring").lower()
        return named(f"colouring/{name}", context, fit(goal, lambda: search))

    return [
        (WEIGHTED_COLOURING_SHARE, fitting(weighted)),
        *((by_nearness(share, it, list(rivals)), fitting(it)) for it, share in rivals.items()),
    ]


def _conflict_free_searches(goal: Goal) -> Shares:
    model, context = goal.model, goal.context
    network = model.network
    crowded = model.demand.mean() >= HIGH_DEMAND
    colouring = network.widest == 1 and bool(model.masks.all())
    mix = _mix_for(model, crowded=crowded, colouring=colouring)
    clear_after = np.inf
    if crowded:
        clear_after = LEAST_CLEAR_WAIT + model.transmitters**2 / PAIRS_A_CLEAR_WAIT
    eviction = fit(goal, lambda: EvictionSearch(network, context.seed()), clear_after=clear_after)
    searches = [
        (mix.eviction, named("channels/eviction", context, eviction)),
        (mix.exact, named("channels/clauses", context, search_exactly(goal))),
    ]
    if _fits_a_table(model, goal.span):
        if mix.forgetful_weighting:
            searches.append((mix.forgetful_weighting, _weighting(goal, forgetful=True)))
        if mix.lasting_weighting:
            searches.append((mix.lasting_weighting, _weighting(goal, forgetful=False)))
        if colouring:
            searches += _colouring_searches(goal)
        if context.index == 0 and not crowded:
            share, refutation = refute_better_plans(goal)
            searches.append((share, named("channels/refutation", context, refutation)))
            if goal.narrows:
                searches.append(
                    (RISING_SHARE, named("channels/rising-bound", context, raise_span_bound(goal)))
                )
    if model.masks.all() and model.demand.max() >= PATTERN_DEMAND:
        searches.append((mix.patterns, named("channels/patterns", context, reuse_patterns(goal))))
    return searches


def _first_valid_plan(goal: Goal) -> Search:
    """The searches for a plan without conflicts, for as long as one could be of use."""
    for _ in interleave(goal.context, _conflict_free_searches(goal)):
        if goal.model.data.objective == "violations":
            if goal.context.bound > 0:
                return
        elif goal.context.best:
            return
        yield


def _fewest_conflicts(scorer: Scorer, start: State) -> Search:
    model, context = scorer.model, scorer.context
    if _fits_a_table(model, model.channels):
        search = WeightingSearch(model.network, context.seed(), by_depth=False)
        search.reset(start, 0, model.channels - 1)
        fewest = np.inf
        while fewest:
            search.run(SLICE * SLICES_A_STEP, context.deadline)
            if search.fewest < fewest:
                fewest = search.fewest
                scorer.offer(search.plan)
            yield


def _offer_two_sides(scorer: Scorer) -> None:
    """Without an odd cycle two channels do, which local searches miss on long cycles."""
    model = scorer.model
    widest = model.network.widest
    if model.transmitters == model.size and model.masks.all() and widest < model.channels:
        sides = Subgraphs(model.size, model.gaps.edges).sides()
        if sides is not None:
            scorer.offer(sides * widest)


def search(task: ChannelTask, context: SearchContext) -> Search:
    model = task.model
    windows, scorer = quick_bounds(model, context), Scorer(model, context)
    if windows is None or not scorer.allows_enough_changes():
        return
    plan = greedy_plan(model, "largest-first", context)
    if (plan >= 0).all():
        scorer.offer(plan)
    if not model.transmitters:
        return
    start = plan if context.hint is None else context.hint
    searches: Shares = (
        [(BOUNDS_SHARE, named("channels/bounds", context, span_bounds(model, context)))]
        if context.index == 0
        else []
    )
    if task.objective == "span" and not scorer.baseline:
        _offer_two_sides(scorer)
        yield
        searches += _conflict_free_searches(Goal(model, windows, context, plan))
    else:
        annealing = CellAnnealer(scorer, windows, start).search()
        yield next(annealing)
        may_end = model.transmitters <= FEW_TO_ENUMERATE
        share = LIKELY_ENUMERATION_SHARE if may_end else UNLIKELY_ENUMERATION_SHARE
        searches += [
            (ANNEALING_SHARE, named("channels/annealing", context, annealing)),
            (share, named("channels/enumeration", context, enumerate_plans(scorer))),
        ]
        if not scorer.baseline:
            goal = Goal(model, windows, context, plan, scorer.offer)
            searches.append((FIRST_VALID_SHARE, _first_valid_plan(goal)))
        if not scorer.baseline and task.objective == "violations":
            searches.append(
                (
                    FEWEST_CONFLICTS_SHARE,
                    named("channels/fewest-conflicts", context, _fewest_conflicts(scorer, start)),
                )
            )
    yield from interleave(context, searches)
