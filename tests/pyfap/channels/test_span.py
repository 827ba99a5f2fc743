from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.deadline import Deadline
from pyfap.channels.bounds.flow import flow_bound
from pyfap.channels.published.greedy import ORDERS


def least_span(matrix, demand):
    """Some order of the transmitters, packed tightly, is optimal."""
    best = np.inf
    for order in set(permutations(np.repeat(range(len(demand)), demand).tolist())):
        placed = []
        for cell in order:
            gaps = [at + max(matrix[cell][other], cell == other) for other, at in placed]
            placed.append((cell, max(gaps, default=0)))
        best = min(best, max((at for _, at in placed), default=0))
    return best


@st.composite
def networks(draw):
    demand = draw(st.lists(st.integers(0, 3), min_size=1, max_size=6).filter(lambda d: sum(d) <= 7))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    upper = np.triu(rng.integers(0, draw(st.sampled_from([2, 4, 9, 70])), (len(demand),) * 2))
    return np.maximum(upper, upper.T).tolist(), demand


@given(networks())
def test_auto_proves_the_brute_force_optimum(network):
    result = pyfap.solve(pyfap.ChannelProblem(*network), iterations=300, seed=1)
    assert (result.status, result.objective) == ("optimal", least_span(*network))


@given(networks(), st.sampled_from([*ORDERS, None]))
def test_published_methods_are_valid_and_their_bounds_hold(network, order):
    method = pyfap.Greedy(order=order) if order else pyfap.CliqueGA(population=9, offspring=7)
    result = pyfap.solve(pyfap.ChannelProblem(*network), method, iterations=3, seed=1)
    assert result.bound <= least_span(*network) <= result.objective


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


@given(networks(), st.integers(0, 63))
def test_the_flow_bound_holds_whichever_cells_are_tracked(network, flags):
    matrix, demand = map(np.array, network)
    matrix[np.diag_indices(len(demand))] = np.maximum(matrix.diagonal(), 1)
    steps = flow_bound(demand, matrix, flags >> np.arange(len(demand)) & 1, Deadline())
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    assert end.value.value <= least_span(*network)


def test_clique_ga_partitions_and_stopping_rules():
    problem = pyfap.read("philadelphia:P6")

    def run(**parameters):
        method = pyfap.CliqueGA(population=10, offspring=10, partitions=4, **parameters)
        return pyfap.solve(problem, method, seed=1)

    capped = run(generations=3, lower_bound=178)
    sizes = capped.details["partitions"]
    assert (len(sizes), sizes[0], sum(sizes)) == (4, 140, 420)
    assert (capped.evaluations, capped.stopped_by) == (40, "convergence")
    generous = run(lower_bound=400)
    assert (generous.evaluations, generous.status) == (10, "feasible")
    assert 50 < run(patience=5, lower_bound=178).evaluations < 5000


def test_clique_ga_reaches_p2():
    assert pyfap.solve(pyfap.read("philadelphia:P2"), "clique-ga", seed=1).objective == 426
