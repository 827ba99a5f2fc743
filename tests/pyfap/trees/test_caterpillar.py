import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import TreeProblem
from pyfap.base.problem import data_of
from pyfap.trees.caterpillar import caterpillar

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.integers(3, 30))
def test_the_first_tree_keeps_any_bounds_that_a_tree_can(seed, size):
    rng = np.random.default_rng(seed)
    degrees = 1 + np.bincount(rng.integers(size, size=size - 2), minlength=size)
    upper, lower = degrees + rng.integers(2, size=size), degrees - rng.integers(2, size=size)
    problem = TreeProblem(None, upper, lower, points=rng.integers(4, size=(size, 2)))
    assert pyfap.check(problem, caterpillar(data_of(problem)).tolist()).valid
