import networkx as nx
import pytest

import pyfap
from pyfap import SubsetProblem
from pyfap.base.problem import data_of
from pyfap.methods import task_for
from pyfap.subsets.task import likely_edges


@pytest.mark.parametrize("subsets", [[], [["a"], []], [["b", "c"], ["a", "c", "d"]]])
def test_a_run_without_time_still_gives_a_graph(subsets):
    problem = SubsetProblem.from_networkx(nx.complete_graph("abcd"), subsets)
    assert pyfap.check(problem, task_for(problem).plain_solution()).valid
    assert pyfap.check(problem, pyfap.solve(problem, time_limit=0).solution).valid


def test_missing_edges_leave_no_plain_graph():
    problem = SubsetProblem.from_networkx(nx.path_graph("abc"), [["a", "b", "c"]])
    assert task_for(problem).plain_solution() is None


@pytest.mark.parametrize(("nodes", "subsets"), [(100, 1), (100, 10), (60, 300)])
def test_the_check_is_given_time_for_about_as_many_edges_as_a_solution_has(nodes, subsets):
    problem = pyfap.random_subset_problem(nodes, subsets, seed=1)
    edges = len(pyfap.solve(problem, "prisner-1").solution)
    assert edges / 2 < likely_edges(data_of(problem)) < 2 * edges
    assert task_for(problem).check_seconds() > 1e-5 * edges
