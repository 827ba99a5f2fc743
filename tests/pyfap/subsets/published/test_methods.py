import networkx as nx
import pytest

import pyfap
from pyfap import RepairGA


@pytest.mark.parametrize(
    ("method", "cost"), [("prisner-1", 534), ("prisner-2", 525), ("repair-ga", 486), ("auto", 486)]
)
def test_the_papers_example(method, cost):
    assert pyfap.solve(pyfap.read("example:abuali-10"), method, seed=1).objective == cost


@pytest.mark.parametrize(
    "method",
    ["auto", RepairGA(population=4, order="sorted", crossover="one-point", mutation="fixed")],
)
def test_more_nodes_than_one_word_holds(method):
    problem = pyfap.random_subset_problem(140, 70, seed=1)
    result = pyfap.solve(problem, method, iterations=6, seed=1)
    assert all(nx.is_connected(result.to_networkx().subgraph(subset)) for subset in problem.subsets)
    assert method != "auto" or result.objective < pyfap.solve(problem, "prisner-1").objective
