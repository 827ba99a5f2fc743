"""The paper's example and its random problems."""

import numpy as np

from pyfap.base.numbers import generator, whole
from pyfap.base.pairs import Pairs
from pyfap.graphs.generators import random_points
from pyfap.subsets.model import MOST_NODES
from pyfap.subsets.problem import SubsetProblem

# AbuAli, Wainwright and Schoenefeld (1996), Figure 1: the costs above the diagonal, and the subsets.
_COSTS = (
    *(71, 45, 46, 43, 26, 43, 49, 31, 54),
    *(73, 97, 59, 66, 114, 56, 69, 125),
    *(91, 14, 68, 74, 84, 14, 75),
    *(88, 32, 46, 47, 77, 63),
    *(61, 78, 74, 16, 82),
    *(56, 24, 54, 71),
    *(80, 62, 17),
    *(71, 96),
    66,
)
_SUBSETS = (
    (1, 4, 5, 6, 9, 10),
    (1, 6, 10),
    (2, 4, 5, 6, 7, 9, 10),
    (1, 2, 5, 6, 8, 9, 10),
    (1, 3, 6, 8),
    (1, 2, 4, 6, 8, 9, 10),
    (1, 3, 7),
    (1, 10),
    (6, 9, 10),
    (1, 3, 4, 5, 7, 9),
)


def abuali_example() -> SubsetProblem:
    ones, others = np.triu_indices(10, 1)
    return SubsetProblem(Pairs(ones, others, np.array(_COSTS)), _SUBSETS, nodes=range(1, 11))


def random_subset_problem(
    nodes: int, subsets: int, *, side: int = 100, seed: int | None = None
) -> SubsetProblem:
    """Nodes at random in a square, and subsets of every size from 2 up, as in AbuAli et al."""
    nodes, rng = whole(nodes, "nodes", 2, MOST_NODES), generator(seed)
    graph = random_points(nodes, side, rng)
    sizes = rng.integers(2, nodes + 1, whole(subsets, "subsets", 0, 20_000_000 // nodes))
    return SubsetProblem(None, [1 + rng.permutation(nodes)[:size] for size in sizes], **graph)
