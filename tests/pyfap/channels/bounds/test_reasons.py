import pytest

import pyfap
from pyfap import ChannelProblem


@pytest.mark.parametrize(
    ("options", "culprits"),
    [
        ({"demand": {"A": 3, "B": 1, "C": 1, "D": 1}, "allowed": {"A": [1, 2]}}, "cells A"),
        ({"spectrum": [1, 2, 3, 4]}, "cells A, B, C "),
        ({"fixed": {"A": [4], "C": [5]}}, "cells A, C clash"),
    ],
)
def test_infeasible_names_the_cells(options, culprits):
    gaps = {("A", "B"): 2, ("B", "C"): 2, ("A", "C"): 2, ("C", "D"): 1}
    result = pyfap.solve(ChannelProblem(gaps, objective="span", **options))
    assert (result.status, result.solution, result.stopped_by) == ("infeasible", None, "proof")
    assert culprits in result.reason
