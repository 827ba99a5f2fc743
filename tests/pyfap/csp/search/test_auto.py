import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import PartialCSP
from tests.pyfap.csp.cases import SCALES, SEEDS, random_tables, total


@given(SEEDS, st.sampled_from(list(SCALES)), st.sampled_from([0, 0.3]))
def test_auto_proves_the_brute_force_optimum(seed, scale, forbidden):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 5, rng.integers(0, 7)).tolist()
    unary, binary = random_tables(rng, sizes, scale, forbidden)
    best = min(total(unary, binary, values) for values in product(*map(range, sizes)))
    result = pyfap.solve(PartialCSP(sizes, unary, binary), iterations=300, seed=seed)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    assert result.objective == (
        None if best == math.inf else pytest.approx(best) if scale == "real" else best
    )
