from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fapcore.channels.annealing import CellAnnealing
from fapcore.channels.interference import Interference
from fapcore.channels.network import Network

CELLS, CHANNELS = 12, 70


def random_network(rng):
    """A band with two holes, and pairs with separations, one kind of interference or both."""
    pairs = np.array(list(combinations(range(CELLS), 2)))
    kept_apart = pairs[rng.random(len(pairs)) < 0.4]
    masks = rng.random((2, CHANNELS)) < 0.9
    masks[:, 8:30] = masks[:, 38:60] = False
    demand, gaps = rng.integers(0, 4, CELLS), rng.integers(1, 5, len(kept_apart))
    network = Network(
        demand, [2] * CELLS, kept_apart, gaps, CHANNELS, masks, rng.integers(2, size=CELLS)
    )
    amounts = rng.random((2, len(pairs))) * (rng.random((2, len(pairs))) < 0.6)
    return Interference(network, pairs, *amounts)


@given(st.integers(0, 10**6), st.booleans())
def test_the_running_cost_equals_a_recount(seed, counted):
    rng = np.random.default_rng(seed)
    interference = random_network(rng)
    search = CellAnnealing(interference, seed, counted=counted)
    search.reset(rng.integers(-1, CHANNELS, interference.network.transmitters), 0, CHANNELS - 1)
    for temperature in (2, 0.5, 0.1, 0):
        search.soften(0.001, temperature)
        search.run(temperature, 20)
        conflicts, cost = interference.measure(search.current)
        if counted or not conflicts:
            assert search.energy == pytest.approx(cost + conflicts, abs=1e-3)
            assert search.least <= search.energy
        if search.plan is not None:
            conflicts, cost = interference.measure(search.plan)
            assert counted or not conflicts
            assert search.least == pytest.approx(cost + conflicts, abs=1e-3)
