"""`conflict-ea` from problem to checked result, beside its pure-Python twin."""

import pytest

import pyfap
from bench.baselines.conflict_ea import evolve
from pyfap.methods import task_for

CHANNELS = 15  # the paper's 15.300.30, which SM does not solve, so that neither side ends early


@pytest.mark.parametrize("case", ["python", "cython"])
def test_whole_conflict_ea(benchmark, case):
    """The paper's parameters and its five tries. The random numbers differ, so costs are compared."""
    problem = pyfap.planted_colouring(CHANNELS, 300, 0.3, seed=1)
    model, method = task_for(problem).model, pyfap.ConflictEA()
    neighbours = [[] for _ in range(model.transmitters)]
    pairs, gaps = model.network.transmitter_pairs()
    for (one, other), gap in zip(pairs.tolist(), gaps.tolist(), strict=True):
        neighbours[one].append((other, gap))
        neighbours[other].append((one, gap))
    cells = [range(cell, cell + 1) for cell in range(model.transmitters)]
    parameters = method.population, method.mutation_rate, method.generations
    runs = {
        "python": lambda: min(
            evolve(neighbours, cells, CHANNELS, *parameters, seed) for seed in range(method.tries)
        ),
        "cython": lambda: pyfap.solve(problem, method, seed=1, threads=1).objective,
    }
    benchmark.group, benchmark.name = "whole_conflict_ea", case
    cost = benchmark.pedantic(runs[case], rounds=2 if case == "python" else 20)
    assert cost == pytest.approx(runs["cython"](), rel=0.15)
