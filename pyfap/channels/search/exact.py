"""Exact search for a plan without conflicts, by learning clauses about which channel is lower."""

import numpy as np

from pyfap.channels.bounds.encodings import OrderModel
from pyfap.channels.bounds.span import claim_no_valid_plan
from pyfap.channels.model import Grid
from pyfap.channels.search.fitting import Goal
from pyfap.engine.method import Search

SLICE = 8_000_000  # work a call: more saves overhead, less shares the time more finely
MOST_PAIRS = 200_000  # of transmitters: a larger model takes too long to build
MOST_ATOMS = 4_000_000  # transmitters times channels, to bound the memory


def is_small(grid: Grid, span: int) -> bool:
    width = grid.channels if grid.restricted else span
    return grid.pair_count <= MOST_PAIRS and grid.transmitters * width <= MOST_ATOMS


def search_exactly(goal: Goal) -> Search:
    """Guided by the best plan, it acts as a strong local search, and ends in a proof if it can."""
    grid, worker = goal.grid, goal.worker
    if not is_small(grid, goal.span):
        return
    model = OrderModel(grid, np.arange(grid.size), goal.span, worker.seed())
    if grid.network.widest == 1 and grid.masks.all():
        model.pin_clique()
    aimed = None
    while not goal.met:
        if aimed != goal.span:
            aimed = goal.span
            model.limit(aimed)
            model.guide(goal.plan)
        conflicts = model.solver.conflicts
        outcome = model.solver.run(SLICE, worker.deadline)
        worker.count(model.solver.conflicts - conflicts)
        if outcome:
            goal.accept(model.plan)
        elif outcome is not None:
            if aimed < grid.channels - 1:
                worker.raise_floor(aimed + 1)
            elif grid.is_complete:
                claim_no_valid_plan(grid, worker, "an exhaustive search found no valid plan")
            return
        yield
