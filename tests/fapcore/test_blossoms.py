from itertools import combinations, product

import numpy as np
import pytest

from fapcore.trees._blossoms import weakest_blossoms


def lightest(edges, values, limits, slacks, handle):
    leaving = values[handle[edges[:, 0]] != handle[edges[:, 1]]]
    weights = [
        slacks[handle].sum() + np.abs(leaving - teeth).sum()
        for teeth in product((0, 1), repeat=len(leaving))
        if (limits[handle].sum() + sum(teeth)) % 2
    ]
    return min(weights, default=np.inf)


def test_the_lightest_blossom_equals_brute_force():
    violated = 0
    for seed in range(120):
        rng = np.random.default_rng(seed)
        edges = rng.permutation(list(combinations(range(6), 2)))[:8]
        values = rng.choice([0, 0.2, 0.45, 0.5, 0.9, 1], 8)
        limits, slacks = rng.integers(1, 4, 6), rng.choice([0, 0, 0.3, 1.5], 6)
        case = edges, values, limits, slacks
        best = min(lightest(*case, np.array(it)) for it in product((False, True), repeat=6))
        handles, weights, flips = weakest_blossoms(*case, 6)
        assert min(weights, default=1) == pytest.approx(min(best, 1))
        violated += len(weights) > 0
        for handle, weight, flip in zip(handles, weights, flips, strict=True):
            leaves = handle[edges[:, 0]] != handle[edges[:, 1]]
            teeth = ((values > 0.5) ^ (np.arange(8) == flip))[leaves]
            assert (limits[handle].sum() + teeth.sum()) % 2 == 1
            assert weight == pytest.approx(slacks[handle].sum() + abs(values[leaves] - teeth).sum())
    assert violated > 60
