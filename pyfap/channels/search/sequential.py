"""Sequential assignment in the usual orders."""

import numpy as np

from fapcore.channels.greedy import assign_by_saturation, assign_greedy
from fapcore.cliques.clique import smallest_last
from pyfap.base.numbers import Array, State
from pyfap.channels.model import Grid
from pyfap.engine.worker import Worker


def span_of(plan: State) -> int:
    return int(np.ptp(plan)) if plan.size else 0


def greedy_plan(grid: Grid, order: str, worker: Worker) -> State:
    """A plan without conflicts, with -1 where no channel was left."""
    worker.count(1)
    groups: Array = np.arange(grid.size) if order == "input" else worker.rng.permutation(grid.size)
    heaviest_first = groups[np.argsort(-grid.load[groups], kind="stable")]
    if order == "saturation":
        return assign_by_saturation(
            grid.network, np.argsort(heaviest_first[::-1], kind="stable"), worker.deadline
        )
    if order == "largest-first":
        groups = heaviest_first
    elif order == "smallest-last":
        rows, columns, gaps = grid.gaps
        weights = gaps * grid.demand[rows] * grid.demand[columns]
        groups = smallest_last(grid.size, grid.gaps.edges, weights)
    transmitters = grid.transmitters_of(groups)
    if order == "random":
        worker.rng.shuffle(transmitters)
    # Those with a single allowed channel go first, or others would take it.
    pinned = (grid.masks.sum(axis=1) == 1)[grid.mask_of][grid.group_of[transmitters]]
    transmitters = transmitters[np.argsort(~pinned, kind="stable")]
    return assign_greedy(grid.network, transmitters[None], worker.deadline)[0]
