"""The default method for channels: which searches run, and with what share of the time."""

import numpy as np

from fapcore.eviction import EvictionSearch
from fapcore.weighting import WeightingSearch
from pyfap.base.numbers import Array
from pyfap.channels.bounds.span import quick_bounds, span_bounds
from pyfap.channels.model import Grid
from pyfap.channels.published.greedy import greedy_plan
from pyfap.channels.search.annealing import Annealer
from pyfap.channels.search.colouring import MemeticColouring
from pyfap.channels.search.enumeration import enumerate_plans
from pyfap.channels.search.exact import search_exactly
from pyfap.channels.search.fitting import SLICE, SLICES_A_STEP, Goal, fit
from pyfap.channels.search.periodic import reuse_patterns
from pyfap.channels.search.scoring import Scorer
from pyfap.channels.task import ChannelTask
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker

MOST_PAIRS = 2_000_000
MOST_TABLE_ENTRIES = 20_000_000
HIGH_DEMAND = 10  # from here on, a cell's channels are better treated as one set

Shares = list[tuple[float, Search]]


def _fits_a_table(grid: Grid, span: int) -> bool:
    entries = grid.transmitters * (span + 2 * grid.network.widest + 16)
    return grid.pair_count <= MOST_PAIRS and entries <= MOST_TABLE_ENTRIES


def _weighting_searches(goal: Goal, *, crowded: bool, colouring: bool) -> Shares:
    def weighting(*, forgetful: bool) -> Search:
        network, worker = goal.grid.network, goal.worker
        return fit(goal, lambda: WeightingSearch(network, worker.seed(), forgetful=forgetful))

    if crowded:
        return [(0.1, weighting(forgetful=True))]
    if goal.grid.demand.max() == 1:
        return [(0.3 if colouring else 1.5, weighting(forgetful=False))]
    return [(3, weighting(forgetful=True)), (1, weighting(forgetful=False))]


def _conflict_free_searches(goal: Goal) -> Shares:
    grid, worker = goal.grid, goal.worker
    network = grid.network
    crowded = grid.demand.mean() >= HIGH_DEMAND
    # In a limited band the bounds go first, as they can name the cells that do not fit.
    tiny = grid.transmitters <= 8 and not grid.restricted
    colouring = network.widest == 1 and bool(grid.masks.all())
    # Filling a band again costs about transmitters times channels, so large ones wait longer.
    clear_after = 10 + grid.transmitters**2 / 20_000 if crowded else np.inf
    eviction = fit(goal, lambda: EvictionSearch(network, worker.seed()), clear_after=clear_after)
    searches = [
        (2 if crowded else 0.1, eviction),
        (10 if tiny else 0.03 if crowded else 0.15 if colouring else 1, search_exactly(goal)),
    ]
    if _fits_a_table(grid, goal.span):
        searches += _weighting_searches(goal, crowded=crowded, colouring=colouring)
        if colouring:
            searches.append((1, fit(goal, lambda: MemeticColouring(grid, worker))))
    if grid.masks.all() and grid.demand.max() >= 4:
        searches.append((0.7 if crowded else 0.05, reuse_patterns(goal)))
    return searches


def _first_valid_plan(goal: Goal) -> Search:
    """The searches for a plan without conflicts, for as long as one could be of use."""
    for _ in interleave(goal.worker, _conflict_free_searches(goal)):
        if goal.grid.data.objective == "violations":
            if goal.worker.bound > 0:
                return
        elif goal.worker.best:
            return
        yield


def _fewest_conflicts(scorer: Scorer, start: Array) -> Search:
    grid, worker = scorer.grid, scorer.worker
    if _fits_a_table(grid, grid.channels):
        search = WeightingSearch(grid.network, worker.seed(), by_depth=False)
        search.reset(start, 0, grid.channels - 1)
        fewest = np.inf
        while fewest:
            search.run(SLICE * SLICES_A_STEP, worker.deadline)
            if search.fewest < fewest:
                fewest = search.fewest
                scorer.offer(search.plan)
            yield


def search(task: ChannelTask, worker: Worker) -> Search:
    grid = task.grid
    windows, scorer = quick_bounds(grid, worker), Scorer(grid, worker)
    if windows is None or not scorer.allows_enough_changes():
        return
    plan = greedy_plan(grid, "largest-first", worker)
    if (plan >= 0).all():
        scorer.offer(plan)
    if not grid.transmitters:
        return
    start = plan if worker.hint is None else worker.hint
    searches: Shares = [(2, span_bounds(grid, worker))] if worker.index == 0 else []
    if task.objective == "span" and not scorer.baseline:
        yield
        searches += _conflict_free_searches(Goal(grid, windows, worker, plan))
    else:
        annealing = Annealer(scorer, windows, start).search()
        yield next(annealing)
        searches += [
            (1, annealing),
            (1 if grid.transmitters <= 25 else 0.1, enumerate_plans(scorer)),
        ]
        if not scorer.baseline:
            searches.append((2, _first_valid_plan(Goal(grid, windows, worker, plan, scorer.offer))))
        if not scorer.baseline and task.objective == "violations":
            searches.append((0.5, _fewest_conflicts(scorer, start)))
    yield from interleave(worker, searches)
