import pytest

import pyfap
from pyfap import InputError, LinkProblem


def test_the_papers_example_costs_2001():
    rules = [
        ("r1", "r2", 351, 1000),
        ("r1", "t2", 518, 10),
        ("t1", "r2", 201, 1),
        ("t1", "t2", 351, 1000),
    ]
    plan = {"r1": 72, "t1": 310, "r2": 414, "t2": 652}
    duplex = [("r1", "t1", "=", 238), ("r2", "t2", "=", 238)]
    problem = LinkProblem(
        {link: [it] for link, it in plan.items()},
        [(a, b, ">", *rest) for a, b, *rest in rules] + duplex,
    )
    assert pyfap.check(problem, plan).objective == pyfap.solve(problem).objective == 2001


def test_a_pair_without_frequencies_is_named():
    result = pyfap.solve(LinkProblem({"up": [1, 2], "down": [3]}, [("up", "down", "=", 7)]))
    assert result.status == "infeasible"
    assert "no value is allowed for the links up, down" in result.reason


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (("a", "x", ">", 1), "constraint 1 names the unknown link 'x'"),
        (("a", "b", "<", 1), "operator of constraint 1 is '<'"),
        (("a", "b", ">", 1, -5), "cost of constraint 1 is -5"),
        (("a", "b"), "constraint 1 is"),
    ],
)
def test_bad_input_names_the_place(constraint, message):
    with pytest.raises(InputError, match=message):
        LinkProblem({"a": [1], "b": [2]}, [constraint])
