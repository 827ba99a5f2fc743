"""The whole of `clique-ga` beside its pure-Python twin, on Philadelphia P1."""

import numpy as np
import pytest

import pyfap
from bench.baselines.clique_ga import evolve
from bench.workloads import neighbour_lists
from fapcore.cliques.clique import CliqueSearch
from pyfap.methods import task_for

BOUND, GENERATIONS = 426, 20  # too few to reach the bound, so both do the same work


@pytest.mark.parametrize("case", ["python", "cython"])
def test_whole_clique_ga(benchmark, case):
    """The two draw different random numbers, so they are compared by the span that they reach.

    The twin is given its clique. `solve` finds its own, and checks its plan, within its time.
    """
    problem = pyfap.read("philadelphia:P1")
    model = task_for(problem).model
    search = CliqueSearch(model.size, model.gaps.edges, model.demand)
    search.run()
    inside = np.isin(model.group_of, search.clique)
    parts = model.group_of[inside].tolist(), model.group_of[~inside].tolist()
    lists = neighbour_lists(model), parts[0] + parts[1], [len(part) for part in parts]
    method = pyfap.CliqueGA(lower_bound=BOUND, generations=GENERATIONS)

    def solve():
        return pyfap.solve(problem, method, seed=1, threads=1)

    runs = {
        "python": lambda: evolve(*lists, BOUND, method.population, GENERATIONS, 1),
        "cython": lambda: solve().objective,
    }
    benchmark.group, benchmark.name = "whole_clique_ga", case
    span = benchmark.pedantic(runs[case], rounds=2 if case == "python" else 10)
    result = solve()
    assert result.evaluations == method.population + GENERATIONS * method.offspring
    assert BOUND < span == pytest.approx(result.objective, rel=0.03)
