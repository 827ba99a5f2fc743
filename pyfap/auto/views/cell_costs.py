"""Cells in a fixed band as a problem of penalties, with a variable for each transmitter."""

from functools import cached_property

import numpy as np

from pyfap.auto.views import as_cells
from pyfap.base.numbers import Array, Ints, State
from pyfap.base.report import Report
from pyfap.channels.search.goal import Goal
from pyfap.channels.task import ChannelTask
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, CostTask, Rules
from pyfap.csp.penalties import SET_UP_A_TERM, Penalties
from pyfap.csp.search.branching import Branching
from pyfap.csp.search.group_search import MOST_EDGE_VALUES
from pyfap.engine.work import Steps

LARGEST_WHOLE_TOTAL = 2**53  # up to which a real holds every whole number
MOST_CHANNELS = 512  # holes included; the searches for penalties visit every one
MOST_TO_PROVE = 120  # transmitters: with more, branch and bound only takes the plans' time
HARD_AND_PRICED_SHARE = 4  # the least for cells with both, whose annealer moves past hard ones


class CellCosts(CostTask):
    """If `is_ordered`, a group's transmitters rise. That spares an exact search their
    permutations, but would hamper a local one. If `is_hard`, it has the separations alone, as hard."""

    def __init__(self, cells: ChannelTask, is_ordered: bool = False, is_hard: bool = False) -> None:
        self.cells, self.is_ordered, self.is_hard = cells, is_ordered, is_hard

    @property
    def objective(self) -> str:
        return self.cells.objective

    def _mates(self) -> Array:
        """The pairs of transmitters of one cell, which stand side by side."""
        cell_of = self.cells.model.cell_of[self.cells.model.group_of]
        parts = [np.zeros((0, 2), int)]
        for shift in range(1, int(self.cells.data.demand.max())):
            firsts = np.flatnonzero(cell_of[:-shift] == cell_of[shift:])
            parts.append(np.column_stack((firsts, firsts + shift)))
        return np.concatenate(parts)

    def rules(self) -> Rules:
        cells, counts_breaks = self.cells.model, self.objective == "violations" and not self.is_hard
        width = cells.channels
        rows, values, are_hard = [], [], []

        def add(pairs: Array, low: int, high: Array | int, cost: Array | None, at: int = 0) -> None:
            """A cost of None forbids. The first transmitter's positions start `at` channels up."""
            rows.append(np.column_stack(np.broadcast_arrays(*pairs.T, at, 0, low, high)))
            values.append(np.zeros(len(pairs), int) if cost is None else cost)
            are_hard.append(np.full(len(pairs), cost is None))

        pairs, gaps = cells.network.transmitter_pairs()
        add(pairs, 0, gaps - 1, np.ones(len(pairs), int) if counts_breaks else None)
        if not (counts_breaks or self.is_hard):
            for distance, priced in enumerate((cells.data.co, cells.data.adjacent)):
                between = cells.expand(priced.upper().merged(np.add))
                pairs, edge = cells.network.expand(between.edges)
                add(pairs, distance, distance, between.values[edge])
        mates = self._mates()
        rise = (cells.group_of[mates[:, 0]] == cells.group_of[mates[:, 1]]) & self.is_ordered
        add(mates[~rise], 0, 0, None)
        add(mates[rise], width, 2 * width, None, at=width)

        prices = np.concatenate(values)
        if (prices % 1 == 0).all() and prices.sum(dtype=float) < LARGEST_WHOLE_TOTAL:
            prices = prices.astype(np.int64)
        costs = Costs(prices, np.concatenate(are_hard))
        return Rules(np.arange((1 + rise.any()) * width), np.concatenate(rows), costs)

    @cached_property
    def model(self) -> CostModel:
        cells = self.cells.model
        forbidden = ~cells.masks[cells.mask_of[cells.group_of]].ravel()
        unary = Costs(np.zeros(len(forbidden), int), forbidden)
        return CostModel(
            self, np.full(cells.transmitters, cells.channels), unary, rules=self.rules()
        )

    def names(self, variables: Ints) -> str:
        return f"the cells {self.cells.model.names(self.cells.model.group_of[variables])}"

    def check(self, solution: object) -> Report:
        return self.cells.check(solution)

    def encode(self, solution: object) -> State:
        return self.cells.encode(solution)

    def decode(self, state: State) -> object:
        return self.cells.decode(state)


def _can_be_priced(goal: Goal) -> bool:
    is_plain = goal.scorer.objective != "span" and not goal.scorer.baseline
    return is_plain and goal.model.channels <= MOST_CHANNELS


class CellShares:
    """How the searches for channels and those for penalties divide the time.

    The cell annealer moves all of a cell's channels at once, so it gains with each transmitter
    that has a mate, and has all the time once half of them do.
    """

    def __init__(self, goal: Goal) -> None:
        self.goal, self.context = goal, goal.context
        model, data = goal.model, goal.model.data
        self.has_prices = goal.scorer.objective != "span"
        self.mated = float(data.demand[data.demand > 1].sum() / model.transmitters)
        edges = model.pair_count + max(data.co.size, data.adjacent.size) * (1 + self.mated) ** 2
        self.set_up = SET_UP_A_TERM * (edges + model.transmitters)
        fits = (edges + model.transmitters) * model.channels <= MOST_EDGE_VALUES
        applies = fits and _can_be_priced(goal) and model.transmitters >= as_cells.FEWEST_VARIABLES
        self.penalties = max(1 - 2 * self.mated, 0) if applies else 0
        self.cheapest, self.least = 1.0, 2 * self.mated
        self.is_colouring = goal.scorer.objective == "violations" and model.network.widest == 1
        if goal.scorer.objective == "interference" and self.penalties:
            prices = np.append(data.co.values, data.adjacent.values).astype(float)
            self.cheapest = float(prices[prices > 0].min(initial=np.inf))
            self.least = max(self.least, HARD_AND_PRICED_SHARE * bool(model.gaps.size))

    def channels(self) -> float:
        if not self.penalties:
            return 1
        breaks = self.context.upper / self.cheapest
        return max(as_cells.share_by_breaks(self.context, breaks, self.is_colouring), self.least)


def cells_as_penalties(shares: CellShares) -> Penalties:
    return Penalties(CellCosts(shares.goal.task), shares.context)


def suits_branching(shares: CellShares) -> bool:
    """Without mates, the searches for penalties have a branch and bound that is as good."""
    is_small = shares.goal.model.transmitters <= MOST_TO_PROVE
    return is_small and _can_be_priced(shares.goal) and shares.penalties < 1


def branch_in_order(shares: CellShares) -> Steps:
    return Branching(CellCosts(shares.goal.task, is_ordered=True).model, shares.context).search()
