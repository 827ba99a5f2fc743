"""`pytest bench`: a whole `repair-ga` beside its pure-Python twin."""

import numpy as np
import pytest

import pyfap
from bench.baselines.repair_ga import evolve
from pyfap.methods import task_for

GENERATIONS = 100


@pytest.mark.parametrize("case", ["python", "cython"])
def test_whole_repair_ga(benchmark, case):
    """The two draw different random numbers, so they are compared by the cost that they reach."""
    problem = pyfap.random_subset_problem(30, 140, seed=1)
    model, method = task_for(problem).model, pyfap.RepairGA()
    subsets = [np.flatnonzero(row).tolist() for row in model.members]
    lists = subsets, list(map(tuple, model.ends.tolist())), model.costs.tolist()
    runs = {
        "python": lambda: evolve(30, *lists, method.population, GENERATIONS, 1),
        "cython": lambda: pyfap.solve(problem, method, iterations=GENERATIONS, seed=1).objective,
    }
    benchmark.group, benchmark.name = "whole_repair_ga", case
    cost = benchmark.pedantic(runs[case], rounds=1 if case == "python" else 10)
    assert cost == pytest.approx(runs["cython"](), rel=0.1)
