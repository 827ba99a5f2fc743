import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array, dok_array

import pyfap
from bench.instances import cellular
from pyfap import ChannelProblem, InputError
from pyfap.base.problem import data_of
from pyfap.channels.nearness import CHUNK

MATRIX = [[3, 2, 0], [2, 1, 1], [0, 1, 2]]


def graph():
    made = nx.MultiGraph()
    made.add_nodes_from([(0, {"demand": 2}), 1, (2, {"demand": 2})])
    made.add_weighted_edges_from([(0, 0, 3), (0, 1, 1), (1, 0, 2), (2, 2, 2)], "separation")
    made.add_edge(1, 2)
    return made


@pytest.mark.parametrize(
    "problem",
    [
        ChannelProblem(MATRIX, [2, 1, 2]),
        ChannelProblem(np.array(MATRIX, np.float32).T, np.array([2, 1, 2], np.uint8)),
        ChannelProblem(csr_array(MATRIX), {0: 2, 2: 2}),
        ChannelProblem(dok_array(np.array(MATRIX)), [2, 1, 2]),
        ChannelProblem({(0, 0): 3, (1, 0): 2, (1, 2): 1, (2, 2): 2}, {0: 2, 1: 1, 2: 2}),
        ChannelProblem({0: {0: 3, 1: 2}, 1: {0: 2, 2: 1}, 2: {2: 2}}, [2, 1, 2]),
        ChannelProblem.from_networkx(graph()),
    ],
)
def test_every_input_gives_the_same_problem(problem):
    assert problem.separation.toarray().tolist() == MATRIX
    assert (problem.cells, problem.demand.tolist()) == ((0, 1, 2), [2, 1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ([[0, 1], [2, 0]],),
            r"not symmetric: separation\[0, 1\] is 1, but separation\[1, 0\] is 2",
        ),
        (([[0, 0], [2, 0]],), r"separation\[1, 0\] is 2, but separation\[0, 1\] is 0"),
        (([[0, -1], [-1, 0]],), r"separation\[0, 1\] is -1"),
        (([[0, np.nan], [1, 0]],), r"separation\[0, 1\] is nan"),
        (([[0, 1.5], [1.5, 0]],), r"separation\[0, 1\] is 1.5, expected a whole number"),
        (([[0, "x"], [1, 0]],), r"separation\[0, 1\] is 'x'"),
        (([[0, 1], [1]],), "ragged"),
        (([[0, 1, 1], [1, 0, 1]],), r"shape \(2, 3\)"),
        ((MATRIX, [1, 2]), "demand has length 2, expected 3"),
        ((MATRIX, [1, -2, 1]), "demand of cell 1 is -2"),
        ((MATRIX, {7: 1}), "unknown cell 7"),
        (({("A", "X"): 1}, {"A": 1}), "unknown cell 'X'"),
        (({("A", "B"): 1, ("B", "A"): 2},), "not symmetric"),
        (({"A": 1},), "expected a pair"),
        ((None,), "expected a matrix"),
    ],
)
def test_bad_input_names_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        ChannelProblem(*arguments)


def test_a_problem_is_immutable():
    problem = ChannelProblem(MATRIX)
    with pytest.raises(AttributeError):
        problem.objective = "violations"
    with pytest.raises(ValueError, match="read-only"):
        problem.demand[0] = 9


@pytest.mark.parametrize(
    ("variant", "transmitters", "constraints"),
    [
        (1, 481, 97835),
        (2, 481, 76979),
        (3, 470, 78635),
        (4, 470, 56940),
        (5, 420, 65590),
        (6, 420, 44790),
        (7, 962, 391821),
        (8, 481, 97835),
    ],
)
def test_philadelphia_matches_the_papers_table(variant, transmitters, constraints):
    problem = pyfap.read(f"philadelphia:P{variant}")
    demand, related = problem.demand, problem.separation.toarray() > 0
    assert demand.sum() == transmitters
    assert (demand @ related @ demand - transmitters) // 2 == constraints


def test_check_names_each_fault():
    problem = ChannelProblem(MATRIX, [2, 1, 2], cells=["A", "B", "C"])
    report = pyfap.check(problem, {"A": [1, 3], "B": [4], "C": [9], "D": [1]})
    assert not report.valid
    assert [(fault.rule, fault.subjects, fault.amount) for fault in report.violations] == [
        ("unknown", ("D",), 1),
        ("demand", ("C",), 1),
        ("separation", ("A", "A"), 1),
        ("separation", ("A", "B"), 1),
    ]
    assert pyfap.check(problem, {"A": [1, 4], "B": [6], "C": [1, 3]}).objective == 5


def test_the_check_of_a_large_network_misses_no_conflict():
    problem = cellular(900, 2).replace(spectrum=range(1, 400), objective="violations")
    plan = np.random.default_rng(1).permuted(np.tile(np.arange(1, 400), (900, 1)), axis=1)[:, :2]
    gaps = problem.separation.toarray().repeat(2, axis=0).repeat(2, axis=1)
    conflicts = np.triu(np.abs(plan.ravel()[:, None] - plan.ravel()) < gaps, 1).sum()
    assert data_of(problem).gaps.size > CHUNK
    assert pyfap.check(problem, dict(enumerate(plan))).objective == conflicts


@pytest.mark.parametrize(("channels", "repeats"), [(64, False), (130, False), (64, True)])
def test_the_check_of_a_large_network_adds_up_all_interference(channels, repeats):
    rng, cells = np.random.default_rng(1), 300
    co, adjacent = rng.random((2, cells, cells)) * (1 - np.eye(cells))
    problem = pyfap.ChannelProblem(
        np.eye(cells), 3, spectrum=range(1, channels + 1), co=co, adjacent=adjacent
    )
    plan = np.array([1 + rng.choice(channels, 3, repeats) for _ in range(cells)])
    distance = np.abs(plan[:, None, :, None] - plan[None, :, None, :])
    total = sum(
        (it * (distance == d).sum(axis=(2, 3))).sum() for d, it in enumerate((co, adjacent))
    )
    assert data_of(problem).co.size > CHUNK
    assert pyfap.check(problem, dict(enumerate(plan))).objective == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize("objective", ["span", "violations", "interference"])
def test_a_network_without_transmitters(objective):
    problem = pyfap.ChannelProblem([[1]], 0, spectrum=range(1, 4), objective=objective)
    result = pyfap.solve(problem)
    assert (result.status, result.objective, result.solution) == ("optimal", 0, {0: []})


def test_a_misspelt_attribute_of_a_graph_is_refused():
    graph = nx.path_graph(3)
    for call in (
        lambda: pyfap.ChannelProblem.from_networkx(graph, separation="gap"),
        lambda: pyfap.ChannelProblem.from_networkx(graph, demand="load"),
        lambda: pyfap.TreeProblem.from_networkx(graph, weight="length"),
        lambda: pyfap.max_clique(graph, "load"),
    ):
        with pytest.raises(pyfap.InputError, match="has the attribute"):
            call()
    with pytest.raises(pyfap.InputError, match="use from_networkx"):
        pyfap.ChannelProblem(graph)
    assert pyfap.ChannelProblem.from_networkx(graph, demand=2).demand.tolist() == [2, 2, 2]
