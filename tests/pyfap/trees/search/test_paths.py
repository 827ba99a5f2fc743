from itertools import pairwise

import numpy as np
import pytest

import pyfap
from pyfap import TreeProblem


@pytest.fixture(autouse=True)
def without_the_relaxation(leave_out):
    leave_out("trees/ascent")


def degrees(result, size):
    return np.bincount(np.array(list(result.solution))[:, :2].astype(int).ravel(), minlength=size)


def test_a_grid_is_walked_in_unit_steps():
    points = np.random.default_rng(1).permutation(np.argwhere(np.ones((20, 20))))
    problem = TreeProblem(points=points, max_degree=2)
    assert pyfap.solve(problem, iterations=200, target=399, seed=1).objective == 399


def test_ends_are_forced_and_barred():
    """On a line, with one end forced to 30 and the other barred from 0 to 9 and from 50 to 99."""
    nodes = np.arange(100)
    problem = TreeProblem(
        np.abs(nodes[:, None] - nodes),
        np.where(nodes == 30, 1, 2),
        np.where((nodes < 10) | (nodes >= 50), 2, 1),
        nodes=nodes.tolist(),
    )
    result = pyfap.solve(problem, iterations=40, seed=1)
    assert result.objective == 69 + 99 + 10  # up to 99, down to 0, and back to 10
    assert np.flatnonzero(degrees(result, 100) == 1).tolist() == [10, 30]


def test_a_path_hidden_in_a_sparse_graph_is_found():
    rng = np.random.default_rng(1)
    order = rng.permutation(300).tolist()
    pairs = [*pairwise(order), *rng.integers(0, 300, (500, 2)).tolist()]
    costs = {(min(it), max(it)): int(rng.integers(1, 100)) for it in pairs if it[0] != it[1]}
    result = pyfap.solve(TreeProblem(costs, 2), iterations=100, seed=1)
    assert np.bincount(degrees(result, 300)).tolist() == [0, 2, 298]
