"""Cells of one channel each as a problem of penalties, with the same states."""

from functools import cached_property

import numpy as np

from pyfap.base.numbers import Ints, State
from pyfap.base.pairs import joined
from pyfap.base.report import Report
from pyfap.channels.task import ChannelTask
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel, CostTask, Rules

LARGEST_WHOLE_TOTAL = 2**53  # up to which a real holds every whole number


class CellCosts(CostTask):
    def __init__(self, cells: ChannelTask) -> None:
        self.cells = cells

    @property
    def objective(self) -> str:
        return self.cells.objective

    @cached_property
    def model(self) -> CostModel:
        model, counts_breaks = self.cells.model, self.objective == "violations"
        gaps = model.gaps
        parts = [gaps._replace(values=np.full(gaps.size, int(counts_breaks)))]
        bands = [np.column_stack((np.zeros(gaps.size, int), gaps.values - 1))]
        for distance, prices in enumerate(
            () if counts_breaks else (model.data.co, model.data.adjacent)
        ):
            parts.append(model.expand(prices.upper().merged(np.add)))
            bands.append(np.full((parts[-1].size, 2), distance))
        every = joined(*parts)
        values = every.values
        if (values % 1 == 0).all() and values.sum(dtype=float) < LARGEST_WHOLE_TOTAL:
            values = values.astype(np.int64)
        is_hard = np.arange(every.size) < (0 if counts_breaks else gaps.size)
        rows = np.column_stack((every.edges, np.zeros((every.size, 2), int), np.concatenate(bands)))
        rules = Rules(np.arange(model.channels), rows, Costs(values, is_hard))
        forbidden = ~model.masks[model.mask_of].ravel()
        unary = Costs(np.zeros(len(forbidden), int), forbidden)
        return CostModel(self, np.full(model.size, model.channels), unary, rules=rules)

    def names(self, variables: Ints) -> str:
        return f"the cells {self.cells.model.names(variables)}"

    def check(self, solution: object) -> Report:
        return self.cells.check(solution)

    def encode(self, solution: object) -> State:
        return self.cells.encode(solution)

    def decode(self, state: State) -> object:
        return self.cells.decode(state)
