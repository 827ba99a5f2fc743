import math

import pytest

import pyfap
from pyfap import InputError, PartialCSP


def test_tables_as_mappings_and_functions_in_the_users_terms():
    problem = PartialCSP(
        {"a": ["red", "blue"], "b": ["red", "blue"], "c": [(0, 1), 2.5]},
        {"a": {"blue": 4}, "c": lambda value: 0 if value == 2.5 else 1},
        [
            ("a", "b", lambda one, other: math.inf if one == other else 0),
            ("b", "a", {("blue", "red"): 3}),
        ],
    )
    assert pyfap.solve(problem).solution == {"a": "red", "b": "blue", "c": 2.5}


def test_an_upper_bound_is_a_hard_constraint():
    assert pyfap.solve(PartialCSP([2], {0: [5, 7]}, upper_bound=5)).status == "infeasible"
    assert pyfap.solve(PartialCSP([2], {0: [5, 7]}, upper_bound=6)).objective == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": []},), "size of the domain of 'a' is 0"),
        (([2], {0: [1, math.nan]}), r"unary\[0\] at 1 is nan"),
        (([2], {"x": [1, 2]}), "unknown variable 'x'"),
        (([2, 2], None, {(0, 1): [[1, 2]]}), r"binary\[0, 1\] has shape \(1, 2\)"),
        (([2] * 3, None, {(0, 1, 2): 0}), r"binary\[0, 1, 2\] must join exactly two"),
        (([1, 1], {0: [2**62], 1: [1]}), r"with unary\[1\], the costs .* overflow"),
    ],
)
def test_bad_input_names_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        PartialCSP(*arguments)
