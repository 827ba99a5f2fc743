"""A subset problem as the kernels see it: flags for the members, and a flag for each edge."""

import numpy as np

from fapcore.subsets.system import SubsetSystem
from pyfap.base.errors import InputError
from pyfap.base.numbers import Flags, Ints, State
from pyfap.engine.context import SearchContext
from pyfap.graphs.rounding import total
from pyfap.subsets.check import check_subsets
from pyfap.subsets.data import SubsetData

MOST_NODES = 10_000
MOST_EDGES = 15_000_000
MOST_FLAGS = 500_000_000


def check_limits(data: SubsetData) -> None:
    size, subsets = len(data.nodes), sum(len(subset) > 1 for subset in data.subsets)
    if size > MOST_NODES or data.edge_count > MOST_EDGES or size * subsets > MOST_FLAGS:
        raise InputError(
            f"the limits are {MOST_NODES:,} nodes, {MOST_EDGES:,} edges "
            f"and {MOST_FLAGS:,} for nodes times subsets"
        )


class SubsetModel:
    def __init__(self, data: SubsetData) -> None:
        check_limits(data)
        size = len(data.nodes)
        subsets = [subset for subset in data.subsets if len(subset) > 1]
        self.data = data
        self.members = np.zeros((len(subsets), size), bool)
        for row, subset in zip(self.members, subsets, strict=True):
            row[np.fromiter(subset, int, len(subset))] = True
        self.ends, self.costs = data.all_edges.edges, data.all_edges.values
        self.system = SubsetSystem(self.members, self.ends, self.costs)

    def needs_search(self, context: SearchContext) -> bool:
        """Settle the problems in which some subset cannot be connected, or none needs an edge."""
        everything = np.ones(len(self.costs), np.int32)
        if not self.system.connected(everything).all():
            fault = check_subsets(self.data, self.data.solution_at(self.ends)).violations[0]
            context.prove_infeasible(f"even with every edge, {fault}")
        elif not len(self.members):
            self.offer(context, np.zeros_like(everything))
        context.raise_bound(0)
        return bool(len(self.members)) and not context.infeasible

    def offer(self, context: SearchContext, graph: Ints | Flags) -> None:
        """Hand in a graph, unless a deadline has cut it short."""
        chosen = graph.astype(bool)
        cost = total(self.costs[chosen])
        if cost < context.upper and self.system.connected(chosen).all():
            context.offer(self.ends[chosen], cost)

    def graph_of(self, state: State) -> Flags:
        wanted = state.min(axis=1).astype(np.int64) << 32 | state.max(axis=1)
        graph = np.zeros(len(self.costs), bool)
        graph[np.searchsorted(self.ends[:, 0] << 32 | self.ends[:, 1], wanted)] = True
        return graph
