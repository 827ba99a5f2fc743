from itertools import combinations

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.penalties._roof_dual import MAX_WEIGHT, minimise

PLENTY = 10**9


def random_function(rng, size, density, scale):
    pairs = np.array(list(combinations(range(size), 2)), int).reshape(-1, 2)
    edges = pairs[rng.random(len(pairs)) < density]
    couplings = 2 * rng.integers(-scale, scale + 1, len(edges))
    # As in a maximum cut, the two values of a bit are nearly alike, so the bound is weak.
    linear = rng.integers(-scale, scale + 1, size) * rng.integers(2)
    np.subtract.at(linear, edges.ravel(), couplings.repeat(2) // 2)
    return linear, edges, couplings


def costs(bits, linear, edges, couplings):
    return bits @ linear + bits[..., edges].prod(axis=-1) @ couplings


@pytest.mark.parametrize("scale", [1, 20, 2**49])
@pytest.mark.parametrize("density", [0.15, 0.4, 1])
def test_against_enumeration(scale, density):
    rng = np.random.default_rng(1)
    for size in [*range(13)] * 8:
        function = random_function(rng, size, density, scale)
        every = np.arange(2**size)[:, None] >> np.arange(size) & 1
        bits, _ = minimise(*function, PLENTY)
        assert costs(bits, *function) == costs(every, *function).min()


def test_separate_parts_are_searched_apart():
    clique = np.array(list(combinations(range(5), 2)))
    edges = np.concatenate([clique + 5 * part for part in range(200)])
    function = np.full(1000, -4), edges, np.full(len(edges), 2)
    bits, _ = minimise(*function, 10**7)
    assert costs(bits, *function) == -6 * 200


def test_it_gives_up_rather_than_guess():
    function = random_function(np.random.default_rng(1), 30, 1, 9)
    assert minimise(*function, 1000)[0] is None
    assert minimise(*function, PLENTY, Deadline(0))[0] is None
    assert minimise([MAX_WEIGHT, -MAX_WEIGHT], [[0, 1]], [1], PLENTY)[0] is None


@pytest.mark.parametrize(
    ("edges", "couplings"), [([[0, 2]], [1]), ([[1, 1]], [1]), ([[0, 1]], []), ([[0, 1]], [0.5])]
)
def test_bad_arguments(edges, couplings):
    with pytest.raises((ValueError, TypeError)):
        minimise([1, 1], edges, couplings, PLENTY)
