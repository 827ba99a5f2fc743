import numpy as np
import pytest

from bench.workloads import WORKLOADS
from fapcore.base import vector


@pytest.fixture(params=vector.available())
def instruction_set(request):
    before = vector.current()
    vector.select(request.param)
    yield
    vector.select(before)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_kernel_equals_its_baseline(workload, seed, instruction_set):
    python, cython = workload(np.random.default_rng(seed), 0.02)
    expected = python()
    assert len(expected)
    assert np.array_equal(cython(), expected)
