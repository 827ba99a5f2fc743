"""The fast table's moves on the general one, for networks with too many costs to copy."""

import numpy as np

from fapcore.penalties.cost_table import CostTable
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel
from pyfap.csp.penalties import cool_briefly
from pyfap.engine.context import SearchContext

MOVING_SHARE = 0.3  # of the visits: a guess, by which work is turned into sweeps
WORK_A_VISIT = 20


class FullTableSearch:
    """It has no cap or swaps, and its best values are its last."""

    def __init__(self, model: CostModel, context: SearchContext) -> None:
        self.context = context
        self.table = CostTable(model.network, context.seed())
        self.variables = len(model.sizes)
        self.chunks_a_move = model.sizes[model.edges].sum() / self.variables

    @property
    def values(self) -> Array:
        return self.table.values

    @values.setter
    def values(self, values: Array) -> None:
        self.table.values = values

    @property
    def best_values(self) -> Array:
        return self.table.values

    @property
    def cost(self) -> int:
        return self.table.cost

    @property
    def best_cost(self) -> int:
        return self.table.cost

    def anneal(self, hot: float, cold: float, work: int, _swaps: float, _pace: float) -> None:
        sweep = self.variables * (WORK_A_VISIT + MOVING_SHARE * self.chunks_a_move)
        sweeps = max(round(work / sweep), 1)
        cool_briefly(self.table, hot, cold, sweeps, self.context.deadline)

    def matched(self, values: Array) -> Array:
        return values

    def relink(self, values: Array, share: float) -> None:
        self.values = np.where(self.context.rng.random(len(values)) < share, values, self.values)
