"""What the searches for a clique share in one run."""

from functools import cached_property

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Array
from pyfap.engine.context import SearchContext


def density_of(nodes: int, edges: Array) -> float:
    return 2 * len(edges) / max(nodes, 1) ** 2


def missing_edges(nodes: int, edges: Array) -> Array:
    apart = ~np.tri(nodes, dtype=bool)
    apart[edges[:, 0], edges[:, 1]] = apart[edges[:, 1], edges[:, 0]] = False
    return np.argwhere(apart)


class CliqueGraph:
    """`exact` holds the best clique of all the searches, and prunes by it."""

    def __init__(self, edges: Array, weights: Array, context: SearchContext) -> None:
        self.nodes, self.edges, self.weights, self.context = len(weights), edges, weights, context
        self.density = density_of(self.nodes, edges)
        self.exact = CliqueSearch(self.nodes, edges, weights)

    @cached_property
    def clashes(self) -> Array:
        return missing_edges(self.nodes, self.edges)

    def hand_in(self) -> None:
        self.context.offer(self.exact.clique, -self.exact.weight)
