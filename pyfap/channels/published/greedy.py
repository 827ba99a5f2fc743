"""Sequential assignment in the usual orders."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fapcore.clique import smallest_last
from fapcore.greedy import assign_by_saturation, assign_greedy
from pyfap.base.numbers import Array
from pyfap.channels.bounds.span import quick_bounds
from pyfap.channels.model import Grid
from pyfap.channels.task import ChannelTask
from pyfap.engine.method import Method, Search, option
from pyfap.engine.worker import Worker

ORDERS = ("saturation", "largest-first", "smallest-last", "random", "input")


def span_of(plan: Array) -> int:
    return int(np.ptp(plan)) if plan.size else 0


def greedy_plan(grid: Grid, order: str, worker: Worker) -> Array:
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


@dataclass(frozen=True, kw_only=True)
class Greedy(Method):
    """Gives each transmitter in turn the lowest channel that breaks no separation.

    `order` is "saturation" (DSATUR), "largest-first", "smallest-last", "random" or "input".
    """

    name: ClassVar[str] = "greedy"
    _solves = (ChannelTask,)
    _objectives = ("span",)

    order: str = option(*ORDERS)

    def _search(self, task: ChannelTask, worker: Worker) -> Search:
        if quick_bounds(task.grid, worker):
            plan = greedy_plan(task.grid, self.order, worker)
            if (plan >= 0).all():
                worker.offer(plan, span_of(plan))
        yield from ()
