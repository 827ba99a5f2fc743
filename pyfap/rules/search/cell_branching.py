"""Branch and bound beside the searches for channels, on small problems of any demand."""

from functools import cached_property
from itertools import islice

import numpy as np

from pyfap.base.numbers import Array, Ints
from pyfap.channels.task import ChannelTask
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, Rules
from pyfap.csp.search.branching import Branching
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave, named
from pyfap.rules.search.cell_costs import LARGEST_WHOLE_TOTAL, CellCosts

# Beyond these a proof is out of reach.
MOST_TRANSMITTERS = 120
MOST_CHANNELS = 512
HEAD_START = 3  # steps of the searches for channels, which settle the smallest problems
CHANNELS_SHARE = 4  # theirs, which the shares of branch and bound are set against


class TransmitterCosts(CellCosts):
    """A variable for each transmitter. Those of a group are in rising order, which spares an exact
    search their permutations, but would hamper a local one."""

    @cached_property
    def model(self) -> CostModel:
        model, counts_breaks = self.cells.model, self.objective == "violations"
        width = model.channels
        rows, values, are_hard = [], [], []

        def add(pairs: Array, low: int, high: Array | int, cost: Array | None, at: int = 0) -> None:
            """A cost of None forbids. The first transmitter's positions start `at` channels up."""
            columns = np.broadcast_arrays(*pairs.T, at, 0, low, high)
            rows.append(np.column_stack(columns))
            values.append(np.zeros(len(pairs), int) if cost is None else cost)
            are_hard.append(np.full(len(pairs), cost is None))

        pairs, gaps = model.network.transmitter_pairs()
        add(pairs, 0, gaps - 1, np.ones(len(pairs), int) if counts_breaks else None)
        if not counts_breaks:
            for distance, priced in enumerate((model.data.co, model.data.adjacent)):
                between = model.expand(priced.upper().merged(np.add))
                pairs, edge = model.network.expand(between.edges)
                add(pairs, distance, distance, between.values[edge])
        cell_of = model.cell_of[model.group_of]
        mates = np.argwhere(np.triu(cell_of[:, None] == cell_of, 1))
        are_alike = model.group_of[mates[:, 0]] == model.group_of[mates[:, 1]]
        add(mates[~are_alike], 0, 0, None)
        add(mates[are_alike], width, 2 * width, None, at=width)

        prices = np.concatenate(values)
        if (prices % 1 == 0).all() and prices.sum(dtype=float) < LARGEST_WHOLE_TOTAL:
            prices = prices.astype(np.int64)
        costs = Costs(prices, np.concatenate(are_hard))
        rules = Rules(np.arange(2 * width), np.concatenate(rows), costs)
        forbidden = ~model.masks[model.mask_of[model.group_of]].ravel()
        unary = Costs(np.zeros(len(forbidden), int), forbidden)
        return CostModel(self, np.full(model.transmitters, width), unary, rules=rules)

    def names(self, variables: Ints) -> str:
        return super().names(self.cells.model.group_of[variables])


def _suits_branching(task: ChannelTask) -> bool:
    if task.objective == "span" or (task.baseline and task.baseline.binds):
        return False
    return 0 < task.model.transmitters <= MOST_TRANSMITTERS and task.model.channels <= MOST_CHANNELS


def with_branching(task: ChannelTask, context: SearchContext, own: Search) -> Search:
    if context.index or not _suits_branching(task):
        yield from own
        return
    yield from islice(own, HEAD_START)
    branching = Branching(TransmitterCosts(task).model, context)
    yield from branching.trial()
    yield from interleave(
        context,
        [
            (CHANNELS_SHARE, own),
            (branching.share, named("penalties/branching", context, branching.search())),
        ],
    )
