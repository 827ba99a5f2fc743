import math

import pytest

import pyfap
from pyfap.rules.rule import Modulo, Separation
from tests.oracles.rules import project, rule

CELLS = pyfap.ChannelProblem(
    {("<b>$x$", "007"): 2},
    [2, 1],
    spectrum=range(1, 6),
    co={("007", "<b>$x$"): 0.5},
    fixed={"007": [1]},
)
PROBLEMS = {
    "cell channel": CELLS,
    "link frequency": pyfap.LinkProblem({"a": [1, 5], "b": [1, 5]}, [("a", "b", ">", 2, 7)]),
    "variable value": pyfap.PartialCSP(
        {"a": ["x", "y"], "b": 2}, {"a": [math.inf, 2**60 + 1]}, {("a", "b"): [[0, 1], [3, 2]]}
    ),
    "from to cost": pyfap.TreeProblem({("a", "b"): 1.5, ("b", "c"): 0, ("a", "c"): 9}, 2),
}


@pytest.mark.parametrize(("columns", "problem"), PROBLEMS.items())
def test_a_result_as_a_frame_is_a_solution_again(columns, problem):
    result = pyfap.solve(problem, seed=1)
    frame = result.to_frame()
    assert list(frame.columns) == columns.split()
    assert pyfap.check(problem, frame).objective == result.objective


@pytest.mark.parametrize(
    "problem",
    [*PROBLEMS.values(), pyfap.MaxSat([[1], [-1]], [2, 3]), pyfap.read("example:abuali-10")],
)
def test_a_problem_gives_back_its_arguments(problem):
    copy = type(problem)(**problem.to_dict())
    assert copy.to_dict() == problem.to_dict()
    assert pyfap.solve(copy).objective == pyfap.solve(problem).objective


def test_the_arguments_go_by_label():
    given = CELLS.to_dict()
    assert (given["co"], given["demand"]) == ({("007", "<b>$x$"): 0.5}, [2, 1])


def test_a_project_by_rule_and_by_cell():
    rules = [rule("apart", Separation(1), [(0, 1)]), rule("mod 3", Modulo(3), {(0, 1): 4})]
    problem = project({"A": 1, "B": 1}, rules, range(6), current={"A": [1], "B": [1]})
    report = pyfap.check(problem, problem.current)
    assert report.to_frame("rule")[["breaks", "cost"]].to_numpy().tolist() == [[1, 0], [1, 4]]
    assert report.to_frame("cell")["share"].tolist() == [2, 2]
    assert report.to_frame()[["rule", "first"]].to_numpy().tolist() == [
        ["apart", "A"],
        ["mod 3", "A"],
    ]
    assert pyfap.solve(problem, max_changes=1).to_frame()["changed"].sum() == 1
    assert problem.to_dict()["rules"][1]["pairs"] == {("A", "B"): 4}


def test_a_notebook_shows_labels_as_text():
    clashing = pyfap.check(CELLS, {"<b>$x$": [1, 2], "007": [1]})
    for shown in (pyfap.solve(CELLS), clashing):
        assert "&lt;b&gt;<span>$</span>x" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
    assert "transmitters" in CELLS._repr_html_()
