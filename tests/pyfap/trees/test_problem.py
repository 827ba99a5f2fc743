import pytest
from scipy.sparse import coo_array

import pyfap
from pyfap import InputError, TreeProblem


def test_zero_is_an_edge_and_a_missing_entry_is_none():
    costs = coo_array(([0, 0, 4, 4], ([0, 1, 1, 2], [1, 0, 2, 1])))
    assert pyfap.solve(TreeProblem(costs)).solution == [[0, 1], [1, 2]]
    assert not pyfap.check(TreeProblem(costs), [[0, 1], [0, 2]]).valid


def test_an_asymmetric_matrix_is_refused_with_its_first_pair():
    with pytest.raises(InputError, match=r"costs\[0, 2\] is 2, but costs\[2, 0\] is 5"):
        TreeProblem([[0, 1, 2], [1, 0, 3], [5, 4, 0]])
