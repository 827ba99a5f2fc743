import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fapcore.base.deadline import Deadline
from pyfap.channels.bounds.flow import flow_bound
from tests.pyfap.channels.span_cases import least_span, networks


@given(networks(), st.integers(0, 63))
def test_the_flow_bound_holds_whichever_cells_are_tracked(network, flags):
    matrix, demand = map(np.array, network)
    matrix[np.diag_indices(len(demand))] = np.maximum(matrix.diagonal(), 1)
    steps = flow_bound(demand, matrix, flags >> np.arange(len(demand)) & 1, Deadline())
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    assert end.value.value <= least_span(*network)
