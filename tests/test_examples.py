"""The example programs, as a user runs them."""

import re

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("one_operator", r"paper: mean span 2[6-9]\d\.\d\ncreep: mean span 2[6-9]\d\.\d"),
        ("memetic", r"valid: True, span \d+"),
        ("with_pymoo", r"valid: True, span (2[6-9]|30)\d"),
    ],
)
def test_a_genetic_example(name, expected, python):
    run = python(ROOT / f"examples/genetic/{name}.py")
    assert run.returncode == 0, run.stderr
    assert re.search(expected, run.stdout)
