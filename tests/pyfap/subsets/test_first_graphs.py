import math
from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.base.deadline import Deadline
from pyfap import SubsetProblem
from pyfap.base.problem import data_of
from pyfap.subsets.first_graphs import smallest_first, stars

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_the_first_graphs_connect_every_subset_that_can_be(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 9, (14, 14)) / 2
    costs[rng.random((14, 14)) < rng.choice([0, 0.1])] = math.inf
    costs = np.maximum(costs, costs.T)
    subsets = [rng.permutation(14)[: rng.integers(9)] for _ in range(rng.integers(12))]
    problem = SubsetProblem(costs, subsets)
    every = [pair for pair in combinations(range(14), 2) if costs[pair] < math.inf]
    graph = smallest_first(data_of(problem), Deadline())
    assert (graph is not None) == pyfap.check(problem, every).valid
    assert graph is None or pyfap.check(problem, graph.tolist()).valid
    assert np.isinf(costs).any() or pyfap.check(problem, stars(data_of(problem)).tolist()).valid
