"""`pytest bench`: each kernel beside its pure-Python baseline."""

import numpy as np
import pytest

from bench.workloads import WORKLOADS


@pytest.mark.parametrize("case", ["python", "cython"])
@pytest.mark.parametrize("workload", WORKLOADS)
def test_kernel(benchmark, workload, case):
    python, cython = workload(np.random.default_rng(1), 1.0)
    benchmark.group, benchmark.name = workload.__name__, case
    if case == "python":
        output = benchmark.pedantic(python, rounds=5)
        assert np.array_equal(output, cython())
    else:
        assert len(benchmark(cython))
