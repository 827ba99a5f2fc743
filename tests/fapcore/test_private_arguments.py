"""Spoilt arguments for the kernels of groups and bounds."""

import numpy as np
import pytest

from fapcore.penalties._group_annealing import GroupAnnealing
from fapcore.penalties._roof_dual import minimise
from fapcore.penalties._shapes import ShapedNetwork
from fapcore.penalties.costs import CostNetwork
from fapcore.proofs._branching import BranchAndBound
from fapcore.proofs._clique_lp_ascent import ascend
from fapcore.proofs._clique_lp_rows import CliqueRowSearch
from tests.fapcore import test_arguments

SHAPED = np.zeros((1, 3)), [0, 0, 0], [np.eye(3)] * 2, [1, 0], [[0, 1], [1, 2]], [0, 1], [1, 2.5]
GROUPS = [0, 1, 2], [2, 1], [0, -1], [[[0, 1], [1, 0], [2, 1]]]
COSTS = CostNetwork([2, 2], [0, 1, 2, 0], [[[3, 0], [0, 3]]], [[0, 1, 0]])
SCRIPTS = [
    [(ShapedNetwork, *SHAPED), ("measure", [0, 1, 2])],
    [
        (GroupAnnealing, ShapedNetwork(*SHAPED), *GROUPS, 1, 9.0, [[0], [1], [-1]], 0.5, 1, 0.5, 2),
        ("reset", [0, 0, 2]),
        ("run", 1.0, 3000),
    ],
    [(minimise, [-1, 2, -2], test_arguments.EDGES, test_arguments.THREE, 999)],
    [(BranchAndBound, COSTS, 1), ("guide", [0, 1]), ("run", 9999, 5)],
    [
        (CliqueRowSearch, [1, 2, 1], [[0, 1], [1, 2]], [[1, 1]] * 3, 1, 1),
        ("find", [1.0, 0.5], [0.0, 1.0, 0.0], 0, 3),
    ],
    [(ascend, [2], [0, 1], [1, 1], [1.0], [1.0, 2.0], [1.0, 1.0], [0.0, 0.0], [0.0], 1.0, 2)],
]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script[0][0].__name__)
def test_a_spoilt_argument_raises_or_works(script):
    test_arguments.test_a_spoilt_argument_raises_or_works(script)
