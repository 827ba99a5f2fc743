"""The encoding `edges` of AbuAli, Wainwright and Schoenefeld: a bit for each edge."""

from functools import cached_property

import numpy as np

from fapcore.subsets._edge_coder import EdgeCoder
from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints, State
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.coding import Coding
from pyfap.graphs.rounding import total
from pyfap.subsets.task import SubsetTask


class EdgeCoding(Coding):
    """`order` is that in which the repair takes the subsets."""

    task: SubsetTask

    def __init__(self, task: SubsetTask, order: str = "sequential") -> None:
        self.task, self.model, self.order = task, task.model, order

    @property
    def length(self) -> int:
        return len(self.model.costs)

    @cached_property
    def coder(self) -> EdgeCoder:
        return EdgeCoder(self.model.system, self.order)

    def needs_search(self, context: SearchContext) -> bool:
        return self.model.needs_search(context)

    def state(self, genes: Ints) -> State:
        return self.model.ends[genes.nonzero()]

    def genes(self, state: State) -> Ints:
        is_edge = (state[:, 0] != state[:, 1]) & np.isfinite(self.task.data.costs(*state.T))
        if not is_edge.all():
            one, other = self.task.data.labels.take(state[~is_edge][0])
            raise InputError(f"there is no edge {one} - {other}")
        return self.model.graph_of(state).astype(np.int32)

    def offer(self, context: SearchContext, genes: Ints, cost: float) -> None:
        chosen = genes.nonzero()[0]
        context.offer(self.model.ends.take(chosen, axis=0), total(self.model.costs[chosen]))
