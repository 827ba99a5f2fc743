"""A whole tree-ga beside its pure-Python twin."""

import pytest

import pyfap
from bench.baselines.tree_ga import evolve
from pyfap.base.problem import data_of
from pyfap.trees.model import cost_matrix


@pytest.mark.parametrize("case", ["python", "cython"])
@pytest.mark.parametrize("encoding", ["determinant", "prufer"])
def test_whole_tree_ga(benchmark, case, encoding):
    """The two draw different random numbers, so they are compared by the cost that they reach."""
    problem = pyfap.random_tree_problem(80, seed=1)
    costs = cost_matrix(len(problem.nodes), data_of(problem).all_edges).tolist()
    method = pyfap.TreeGA(encoding=encoding)
    runs = {
        "python": lambda: evolve(costs, 3, encoding == "determinant", 100, 200, 1),
        "cython": lambda: pyfap.solve(problem, method, iterations=200, seed=1).objective,
    }
    benchmark.group, benchmark.name = f"whole_tree_ga, {encoding}", case
    assert benchmark.pedantic(runs[case], rounds=3 if case == "python" else 30) == pytest.approx(
        runs["cython"](), rel=0.15
    )
