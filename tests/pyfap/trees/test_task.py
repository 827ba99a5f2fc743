import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import TreeProblem
from pyfap.methods import task_for
from tests.oracles.small_trees import cheapest, random_case

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_a_complete_graph_has_a_plain_tree_if_it_has_any(seed):
    costs, upper, lower = random_case(seed)
    costs[np.isinf(costs)] = 50
    problem = TreeProblem(costs, upper, lower)
    tree = task_for(problem).plain_solution()
    assert (tree is None) == (cheapest(costs, upper, lower) == math.inf)
    assert tree is None or pyfap.check(problem, tree).valid


@pytest.mark.parametrize("size", [1, 2, 3, 40])
def test_a_run_without_time_still_gives_a_tree(size):
    problem = pyfap.random_tree_problem(size, seed=1)
    assert pyfap.check(problem, pyfap.solve(problem, time_limit=0).solution).valid


def test_missing_edges_leave_no_plain_tree():
    assert task_for(TreeProblem.from_networkx(nx.path_graph(4))).plain_solution() is None
