"""The default method for channels: which searches run, and with what share of the time."""

from fapcore.eviction import EvictionSearch
from fapcore.weighting import WeightingSearch
from pyfap.channels.bounds import quick_bounds, span_bounds
from pyfap.channels.exact import search_exactly
from pyfap.channels.fitting import Goal, fit
from pyfap.channels.greedy import greedy_plan, span_of
from pyfap.channels.periodic import reuse_patterns
from pyfap.channels.problem import ChannelProblem
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker

MOST_WEIGHTED_PAIRS = 2_000_000
MOST_TABLE_ENTRIES = 20_000_000
HIGH_DEMAND = 10  # from here on, a cell's channels are better treated as one set


def conflict_free_searches(goal: Goal) -> list[tuple[float, Search]]:
    grid, worker = goal.grid, goal.worker
    network = grid.network
    crowded = grid.demand.mean() >= HIGH_DEMAND
    searches = [
        (2 if crowded else 0.1, fit(goal, lambda: EvictionSearch(network, worker.seed()))),
        (0.03 if crowded else 1, search_exactly(goal)),
    ]
    entries = grid.transmitters * (goal.span + 2 * network.widest)
    if grid.pair_count <= MOST_WEIGHTED_PAIRS and entries <= MOST_TABLE_ENTRIES:
        share = 0.1 if crowded else 0.3 if grid.demand.max() == 1 else 1
        searches.append((share, fit(goal, lambda: WeightingSearch(network, worker.seed()))))
    if grid.masks.all() and grid.demand.max() >= 4:
        searches.append((0.7 if crowded else 0.1, reuse_patterns(goal)))
    if worker.index == 0:
        searches.insert(1, (2, span_bounds(grid, worker)))
    return searches


def search(problem: ChannelProblem, worker: Worker) -> Search:
    grid = problem._grid
    windows = quick_bounds(grid, worker)
    if windows is None:
        return
    plan = greedy_plan(grid, "largest-first", worker)
    if (plan >= 0).all():
        worker.offer(plan, span_of(plan))
    yield
    goal = Goal(grid, windows, worker, plan)
    yield from interleave(worker, conflict_free_searches(goal))
