"""A whole `crossover-ga` beside its pure-Python twin, on links of the size of CELAR scen06."""

import pytest

import pyfap
from bench.baselines.crossover_ga import evolve
from bench.instances import radio_links
from bench.workloads import cost_lists
from pyfap.methods import task_for


@pytest.mark.parametrize("case", ["python", "cython"])
def test_whole_crossover_ga(benchmark, case):
    """The two draw different random numbers, so they are compared by the cost that they reach."""
    problem, method = radio_links(100), pyfap.CrossoverGA()
    model = task_for(problem).model
    lists, sizes = cost_lists(model), (method.population, method.generations)
    runs = {
        "python": lambda: evolve(*lists, *sizes, 1) / model.unit + model.offset,
        "cython": lambda: pyfap.solve(problem, method, seed=1).objective,
    }
    benchmark.group, benchmark.name = "whole_crossover_ga", case
    cost = benchmark.pedantic(runs[case], rounds=2 if case == "python" else 20)
    assert cost == pytest.approx(runs["cython"](), rel=0.1)
