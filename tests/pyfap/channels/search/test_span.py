import pytest
from hypothesis import given

import pyfap
from tests.pyfap.channels.span_cases import least_span, networks


@given(networks())
def test_auto_proves_the_brute_force_optimum(network):
    result = pyfap.solve(pyfap.ChannelProblem(*network), iterations=300, seed=1)
    assert (result.status, result.objective) == ("optimal", least_span(*network))


@pytest.mark.parametrize("method", ["auto", "greedy", "clique-ga"])
@pytest.mark.parametrize(
    ("separation", "demand", "solution"),
    [([], [], {}), ([[2]], 0, {0: []}), ([[0, 0], [0, 4]], [1, 2], {0: [1], 1: [1, 5]})],
)
def test_empty_network_zero_demand_and_isolated_cell(method, separation, demand, solution):
    result = pyfap.solve(pyfap.ChannelProblem(separation, demand), method)
    assert (result.status, result.solution) == ("optimal", solution)


@pytest.mark.parametrize(
    ("variant", "span"), [(1, 426), (3, 257), (4, 252), (5, 239), (6, 179), (8, 524)]
)
def test_philadelphia_is_proved(variant, span):
    result = pyfap.solve(pyfap.read(f"philadelphia:P{variant}"), iterations=2000, seed=1)
    assert (result.status, result.objective, result.stopped_by) == ("optimal", span, "proof")


@pytest.mark.parametrize("seed", [0, 31, 33])
def test_a_crowded_band_that_is_stuck_is_partly_cleared(seed):
    # Without clearing, these seeds need 78 iterations.
    result = pyfap.solve(pyfap.read("philadelphia:P1"), iterations=30, target=426, seed=seed)
    assert result.objective == 426
