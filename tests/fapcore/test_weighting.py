from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fapcore.channels.network import Network
from fapcore.channels.weighting import WeightingSearch


def count_conflicts(plan, cell_of, separation):
    return sum(
        abs(plan[one] - plan[other]) < separation[cell_of[one], cell_of[other]]
        for one, other in combinations(range(len(plan)), 2)
    )


@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_the_reported_conflicts_are_those_of_the_plan(seed, by_depth, forgetful):
    rng = np.random.default_rng(seed)
    cells, channels = rng.integers(1, 9), rng.integers(4, 50)
    demand = rng.integers(0, 5, cells)
    separation = np.triu(rng.integers(0, rng.choice([2, 4, 20]), (cells, cells)), 1)
    edges = np.argwhere(separation)
    own = rng.integers(1, 12, cells)
    masks = rng.random((cells, channels)) < 0.8
    masks[:, 2] = True
    network = Network(
        demand, own, edges, separation[separation > 0], channels, masks * 1, np.arange(cells)
    )
    separation += separation.T + np.diag(own)
    cell_of = np.repeat(np.arange(cells), demand)

    search = WeightingSearch(network, seed, by_depth, forgetful)
    plan = np.full(len(cell_of), -1)
    for low, high in ((0, channels - 1), (1, channels - 2)):
        search.reset(plan, low, high)
        at_first = search.fewest
        assert at_first == count_conflicts(search.plan, cell_of, separation)
        solved = search.run(300_000)
        plan = search.plan
        assert at_first >= search.fewest == count_conflicts(plan, cell_of, separation)
        assert solved == (search.fewest == 0)
        assert ((low <= plan) & (plan <= high) & masks[cell_of, plan]).all()
