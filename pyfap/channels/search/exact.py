"""Exact search for a plan without conflicts, by learning clauses about which channel is lower."""

import numpy as np

from fapcore.clique import CliqueSearch
from fapcore.learning import LearningSolver
from pyfap.base.numbers import Array, State
from pyfap.base.pairs import Pairs, joined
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


class OrderModel:
    """A variable for each transmitter, one below them all and one above, and their orders.

    A transmitter's value is its channel plus 1. Those of a group are alike, so their order is fixed.
    """

    def __init__(self, grid: Grid, span: int, seed: int) -> None:
        self.grid, self.size = grid, grid.transmitters
        self.top = (grid.channels if grid.restricted else span + 1) + 1
        every, ones = np.arange(self.size), np.ones(self.size, int)
        chain = every[:-1][np.diff(grid.group_of) == 0]
        self.floor, self.ceiling = self.size, self.size + 1
        settled = joined(
            Pairs(chain, chain + 1, grid.own_gap[grid.group_of[chain]]),
            Pairs(self.floor * ones, every, ones),
            Pairs(every, self.ceiling * ones, ones),
        )
        between, edge = grid.network.expand(grid.gaps.edges)
        self.pairs = joined(settled, Pairs(between[:, 0], between[:, 1], grid.gaps.values[edge]))
        ranges = np.repeat([self.top, 1], [self.size + 2, self.pairs.size])
        self.solver = LearningSolver(ranges, self.pairs.edges, self.pairs.values, seed)
        self._require(self._above(self.size + 2 + np.arange(settled.size), 0))
        if grid.restricted:
            self._forbid_holes()
        else:
            self._require(-self._above(self.floor, 0))

    def _above(self, variable: Array | int, value: Array | int) -> Array:
        return self.solver.atom(variable, value)

    def _require(self, *literals: Array) -> None:
        self.solver.add_clauses(np.column_stack(literals))

    def _forbid_holes(self) -> None:
        closed = ~self.grid.masks[self.grid.mask_of[self.grid.group_of]]
        transmitter, channel = np.nonzero(closed)
        self._require(-self._above(transmitter, channel), self._above(transmitter, channel + 1))

    def pin_clique(self) -> None:
        """When all separations are 1, channels can be renamed: give a clique the first ones."""
        search = CliqueSearch(self.grid.size, self.grid.gaps.edges, self.grid.demand)
        search.run(SLICE)
        transmitters = self.grid.transmitters_of(search.clique)[: self.top - 1]
        channels = np.arange(len(transmitters))
        self._require(self._above(transmitters, channels))
        self._require(-self._above(transmitters, channels + 1))

    def limit(self, span: int) -> None:
        floors = np.arange(max(self.top - span - 2, 0))
        self._require(
            self._above(self.floor, floors), -self._above(self.ceiling, floors + span + 2)
        )

    def guide(self, plan: State) -> None:
        channels = plan[np.lexsort((plan, self.grid.group_of))] + 1
        values = np.append(channels, [0, self.top])
        self.solver.prefer(np.append(values, values[self.pairs.rows] < values[self.pairs.columns]))

    @property
    def plan(self) -> State:
        return self.solver.values[: self.size] - 1


def search_exactly(goal: Goal) -> Search:
    """Guided by the best plan, it acts as a strong local search, and ends in a proof if it can."""
    grid, worker = goal.grid, goal.worker
    if not is_small(grid, goal.span):
        return
    model = OrderModel(grid, goal.span, worker.seed())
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
