"""The paper's example and its random networks."""

import numpy as np

from pyfap.base.kinds import WholeByLabel
from pyfap.base.numbers import generator
from pyfap.base.pairs import Pairs
from pyfap.graphs.generators import random_points
from pyfap.trees.problem import TreeProblem

# Chou, Premkumar and Chu (2001), Table I, above the diagonal. Where the table is not symmetric,
# (3, 5) is 566 and (5, 6) is 600.
_CHOU = (
    *(224, 224, 361, 671, 224, 539, 800, 943),
    *(200, 200, 447, 283, 400, 728, 762),
    *(400, 566, 447, 600, 922, 949),
    *(400, 200, 200, 539, 583),
    *(600, 447, 781, 510),
    *(283, 500, 707),
    *(361, 424),
    500,
)


def chou_example() -> TreeProblem:
    ones, others = np.triu_indices(9, 1)
    upper, lower = (3, 1, 5, 2, 8, 3, 3, 4, 3), (1, 1, 2, 1, 4, 1, 1, 1, 1)
    return TreeProblem(Pairs(ones, others, np.array(_CHOU)), upper, lower, nodes=range(1, 10))


def random_tree_problem(
    nodes: int,
    max_degree: WholeByLabel = 3,
    min_degree: WholeByLabel | None = None,
    *,
    side: int = 500,
    seed: int | None = None,
) -> TreeProblem:
    """Nodes at random in a square, with rounded distances as costs, as in Chou et al."""
    return TreeProblem(None, max_degree, min_degree, **random_points(nodes, side, generator(seed)))
