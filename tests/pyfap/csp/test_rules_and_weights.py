import math
import pickle
from itertools import product

import pytest

import pyfap
from pyfap.base.problem import data_of

TABLE = [[0, 3, math.inf], [2, 1, 5], [4, 4, 1]]


def problem():
    binary = [(0, 1, TABLE, 7), (1, 2, TABLE, 0), (0, 2, TABLE)]
    return pyfap.PartialCSP([3] * 3, binary=binary, different=[[0, 1]], forbidden=[(2, 0, 0, 1)])


def values(it):
    reports = (pyfap.check(it, dict(enumerate(plan))) for plan in product(range(3), repeat=3))
    return [report.objective if report.valid else None for report in reports]


@pytest.mark.filterwarnings("ignore::pyfap.base.notes.InputWarning")
@pytest.mark.parametrize("name", ["a.json", "a.wcsp"])
def test_files_keep_the_meaning(tmp_path, name):
    pyfap.write(problem(), tmp_path / name)
    assert values(pyfap.read(tmp_path / name)) == values(problem())


def test_copies_keep_the_meaning_and_the_table_is_stored_once():
    for copy in (
        pickle.loads(pickle.dumps(problem())),
        problem().replace(),
        pyfap.PartialCSP(**problem().to_dict()),
    ):
        assert values(copy) == values(problem())
        assert len(data_of(copy).tables) == 1


@pytest.mark.parametrize("method", ["auto", "crossover-ga", "ga"])
def test_each_method_keeps_the_rules(method):
    best = min(it for it in values(problem()) if it is not None)
    assert pyfap.solve(problem(), method, iterations=20, seed=1).objective == best


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"different": [[0, 5]]}, r"different\[0\] names the unknown variable 5"),
        ({"different": [[0, 0]]}, "lists variable 0 twice"),
        ({"different": [0, 1]}, r"different\[0\] is 0, expected a list"),
        ({"forbidden": [(0, 0, 1)]}, r"expected \(variable, value, variable, value\)"),
        ({"forbidden": [(0, 0, 1, 9)]}, "unknown value 9"),
        ({"binary": [(0, 1, TABLE, -1)]}, r"the weight of binary\[0, 1\] is -1"),
        ({"binary": [(0, 1, TABLE, 2**61)]}, "overflow"),
    ],
)
def test_bad_input_names_the_place(arguments, message):
    with pytest.raises(pyfap.InputError, match=message):
        pyfap.PartialCSP([3, 3], **arguments)
