import numpy as np
import pytest
from typer.testing import CliRunner

import pyfap
from pyfap.cli.generate import app
from pyfap.formats import json_problem
from pyfap.methods import task_for


@pytest.mark.parametrize(("density", "pairs"), [(0, 0), (0.05, 39), (0.25, 195)])
def test_density_is_the_share_of_all_pairs_of_cells(density, pairs):
    problem = pyfap.planted_network(16, 40, density=density, seed=1)
    _, _, gaps = task_for(problem).model.gaps
    assert (len(gaps), np.count_nonzero(gaps == 2)) == (pairs, round(0.05 * pairs))
    assert pyfap.solve(problem, iterations=300, seed=1).objective == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either degree or density"),
        ({"degree": 3, "density": 0.1}, "not both"),
        ({"density": 5}, "density"),
        ({"density": 1}, "has this density"),
    ],
)
def test_a_shape_that_cannot_be_made_is_refused(arguments, message):
    with pytest.raises(pyfap.InputError, match=message):
        pyfap.planted_network(16, 40, **arguments)


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [([], {"degree": 10}), (["--degree=4"], {"degree": 4}), (["--density=0"], {"density": 0})],
)
def test_the_command_makes_the_same_network(flags, arguments):
    expected = json_problem.write(pyfap.planted_network(16, 75, **arguments, seed=1))
    assert CliRunner().invoke(app, ["network", *flags]).output == expected
