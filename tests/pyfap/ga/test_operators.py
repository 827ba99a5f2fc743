"""The operators as functions, against their definitions."""

import numpy as np
import pytest

import pyfap
from pyfap import ga

COSTS, LIMITS = [5, 1, 4, 2], np.arange(30, 0, -1)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(
    ("select", "shares"),
    [(ga.roulette, [0, 4, 1, 3]), (ga.sus, [0, 4, 1, 3]), (ga.tournament, [1, 7, 3, 5])],
)
def test_the_shares_of_a_selection(select, shares, rng):
    counts = np.bincount(select(COSTS, 40_000, rng), minlength=4)
    assert counts / 40_000 == pytest.approx(np.divide(shares, sum(shares)), abs=0.01)
    assert set(select([3, 3, 3], 99, rng)) == {0, 1, 2}


def test_the_cheapest_rows(rng):
    assert ga.best(COSTS, 6, rng).tolist() == [1, 3, 2, 0, 1, 3]
    assert ga.children(COSTS, 2, rng).tolist() == [3, 2]
    assert ga.children(COSTS, 3, rng).tolist() == [3, 1, 2]
    assert set(ga.tournament(COSTS, 50, rng, size=200)) == {1}


@pytest.mark.parametrize(
    ("cross", "cuts"), [(ga.one_point, 1), (ga.two_point, 2), (ga.uniform, 29)]
)
def test_a_child_takes_from_its_own_pair(cross, cuts, rng):
    first = 2 * np.arange(100)[:, None].repeat(30, axis=1)
    sides = cross(first, first + 1, rng) - first
    assert set(sides.ravel()) == {0, 1}
    assert min(cuts, 15) <= np.abs(np.diff(sides)).sum(axis=1).max() <= cuts


@pytest.mark.parametrize("mutate", [ga.reset, ga.exchange, ga.insert])
def test_mutants_stay_within_their_limits(mutate, rng):
    genes = rng.integers(LIMITS, size=(300, 30))
    genes.flags.writeable = False
    mutants = mutate(genes, LIMITS, rng)
    assert ((mutants >= 0) & (mutants < LIMITS)).all()
    assert 0.4 < (mutants != genes).any(axis=1).mean() <= 1
    assert (mutate(genes, LIMITS, rng, rate=0) == genes).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda rng: ga.roulette([], 1, rng), "costs has the shape"),
        (lambda rng: ga.sus([1, np.nan], 1, rng), "nan in row 1"),
        (lambda rng: ga.best(COSTS, -1, rng), "count"),
        (lambda rng: ga.tournament(COSTS, 1, rng, size=0), "size"),
        (lambda rng: ga.tournament(COSTS, 1, 7), "Generator"),
        (lambda rng: ga.uniform([[0, 1]], [[0]], rng), r"second has the shape \(1, 1\)"),
        (lambda rng: ga.uniform([0, 1], [0, 1], rng), "first has the shape"),
        (lambda rng: ga.reset([[2]], [2], rng), "2 as gene 0 of row 0"),
        (lambda rng: ga.reset([[0]], [0], rng), "limits"),
        (lambda rng: ga.insert([[0]], [1], rng, rate=2), "rate"),
    ],
)
def test_bad_arguments_are_named(call, cause, rng):
    with pytest.raises(pyfap.InputError, match=cause):
        call(rng)
